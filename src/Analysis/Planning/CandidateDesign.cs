using System.Collections.Immutable;

namespace HierCache.Analysis.Planning;

/// <summary>A scenario key that a plan may change, at one tier or (null) for the whole tree, with the YAML values to try.</summary>
internal sealed record Parameter(string Key, int? Tier, IReadOnlyList<string> Values, bool IsPinned)
{
    /// <summary>The value that removes the key.</summary>
    public const string None = "null";
}

/// <summary>A design: each tier's share of the budget, and each knob's value. A null choice leaves what the scenario says.</summary>
internal sealed record CandidateDesign(double Budget, ImmutableArray<double> Shares, ImmutableArray<string?> Choices)
{
    public CandidateDesign Choose(int knob, string? value) => this with { Choices = Choices.SetItem(knob, value) };

    /// <summary>Every way to move up to this share of the budget from one tier to another.</summary>
    public IEnumerable<CandidateDesign> Shifts(double step) =>
        from giver in Enumerable.Range(0, Shares.Length)
        from taker in Enumerable.Range(0, Shares.Length)
        let moved = Math.Min(step, Shares[giver])
        where giver != taker && moved > 0
        select this with
        {
            Shares = Shares.SetItem(giver, Shares[giver] - moved).SetItem(taker, Shares[taker] + moved),
        };
}
