using System.Collections.Immutable;

namespace HierCache.Analysis.Planning;

/// <summary>
/// A design: each tier's share of the budget, and each parameter's value. A null choice leaves what the scenario says.
/// </summary>
internal sealed record CandidateDesign(double Budget, ImmutableArray<double> Shares, ImmutableArray<string?> Choices)
{
    public CandidateDesign Choose(int parameter, string? value) =>
        this with
        {
            Choices = Choices.SetItem(parameter, value),
        };

    public CandidateDesign WithBudget(double budget) => this with { Budget = budget };

    /// <summary>Every way to move up to this share of the budget from one tier to another.</summary>
    public IEnumerable<CandidateDesign> Shifts(double step)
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

    private CandidateDesign Move(double share, int source, int target)
    {
        var shares = Shares.SetItem(source, Shares[source] - share).SetItem(target, Shares[target] + share);
        return this with { Shares = shares };
    }
}
