using System.Collections.Immutable;
using HierCache.Caching.Topology;

namespace HierCache.Analysis.Planning;

/// <summary>
/// A design: how memory and disk are each divided, and each parameter's value. A null choice leaves what the scenario
/// says.
/// </summary>
internal sealed record CandidateDesign(Allocation Memory, Allocation Disk, ImmutableArray<string?> Choices)
{
    public Allocation this[Medium medium] => medium == Medium.Disk ? Disk : Memory;

    public CandidateDesign Choose(int parameter, string? value) =>
        this with
        {
            Choices = Choices.SetItem(parameter, value),
        };

    public CandidateDesign WithBudget(Medium medium, double budget) =>
        With(medium, this[medium] with { Budget = budget });

    public CandidateDesign WithSizesOf(CandidateDesign other) => other with { Choices = Choices };

    /// <summary>Every way to move up to this share of a budget between two tiers of the same medium.</summary>
    public IEnumerable<CandidateDesign> Shifts(double step) =>
        Enum.GetValues<Medium>().SelectMany(medium => this[medium].Shifts(step).Select(moved => With(medium, moved)));

    /// <summary>Every split of memory with every split of disk.</summary>
    public IEnumerable<CandidateDesign> Splits(int parts) =>
        Memory
            .Splits(parts)
            .SelectMany(_ => Disk.Splits(parts), (memory, disk) => new CandidateDesign(memory, disk, Choices));

    public CandidateDesign With(Medium medium, Allocation allocation) =>
        medium == Medium.Disk ? this with { Disk = allocation } : this with { Memory = allocation };
}
