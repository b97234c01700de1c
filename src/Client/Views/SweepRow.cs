using HierCache.Simulation.Results;
using HierCache.Simulation.Sweeps;

namespace HierCache.Client.Views;

/// <summary>One combination of a sweep, over all its seeds. <c>Summary</c> is null if every seed failed.</summary>
internal sealed record SweepRow(SweepCell FirstCell, SeedSummary? Summary)
{
    public static SweepRow Of(IEnumerable<SweepCell> cells)
    {
        var results = cells.Select(cell => cell.Result).OfType<RunResult>().ToList();
        var summary = results.Count > 0 ? SeedSummary.Of(results) : null;
        return new SweepRow(cells.First(), summary);
    }

    public string ValueOf(Variation variation) => FirstCell.Varied.First(pair => pair.Key == variation.Path).Value;

    public string Label(IEnumerable<Variation> variations) => string.Join(", ", variations.Select(ValueOf));
}
