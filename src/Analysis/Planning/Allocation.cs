using System.Collections.Immutable;

namespace HierCache.Analysis.Planning;

/// <summary>One medium's budget, and each tier's share of it. A medium that keeps its sizes has no shares.</summary>
internal sealed record Allocation(double Budget, ImmutableArray<double> Shares)
{
    /// <summary>The allocation that gives each tier this much.</summary>
    public static Allocation Of(double[] totals)
    {
        var budget = totals.Sum();
        return new Allocation(budget, [.. totals.Select(total => budget > 0 ? total / budget : 0)]);
    }

    /// <summary>Every way to move up to this share of the budget from one tier to another.</summary>
    public IEnumerable<Allocation> Shifts(double step)
    {
        for (var source = 0; source < Shares.Length; source++)
        {
            var moved = Math.Min(step, Shares[source]);
            for (var target = 0; target < Shares.Length; target++)
            {
                if (source != target && moved > 0)
                    yield return Move(moved, source, target);
            }
        }
    }

    /// <summary>The same budget, cut into equal parts and spread over the tiers in every way.</summary>
    public IEnumerable<Allocation> Splits(int parts)
    {
        if (Shares.IsEmpty)
            return [this];

        Allocation Of(int[] counts) => this with { Shares = [.. counts.Select(count => (double)count / parts)] };
        return Distributions(parts, Shares.Length).Select(Of);
    }

    /// <summary>Every list of so many counts that add up to the total.</summary>
    private static IEnumerable<int[]> Distributions(int total, int length)
    {
        if (length == 1)
        {
            yield return [total];
            yield break;
        }

        for (var first = 0; first <= total; first++)
        {
            foreach (var rest in Distributions(total - first, length - 1))
                yield return [first, .. rest];
        }
    }

    private Allocation Move(double share, int source, int target)
    {
        var shares = Shares.SetItem(source, Shares[source] - share).SetItem(target, Shares[target] + share);
        return this with { Shares = shares };
    }
}
