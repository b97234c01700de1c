using HierCache.Caching;
using HierCache.Scenarios;

namespace HierCache.Simulation.Sweeps;

/// <summary>Every combination of some variations of one scenario. The first variation changes slowest.</summary>
internal sealed class Sweep
{
    public const string SeedPath = "seed";

    private readonly List<Entry> _entries;

    /// <summary>
    /// A combination that is not a valid scenario becomes a failed cell. If none is valid, the input is bad.
    /// </summary>
    public Sweep(ScenarioText text, IReadOnlyList<Variation> variations)
    {
        Check(variations);
        _entries = Combinations(variations).ConvertAll(varied => Read(text, varied));
        if (_entries.TrueForAll(entry => entry.Scenario is null))
            throw _entries[0].Cell.Error!;
    }

    public IEnumerable<Scenario> Scenarios => _entries.Select(entry => entry.Scenario).OfType<Scenario>();

    /// <summary>A cell that fails carries its error. If all fail, the first error is thrown.</summary>
    public async Task<IReadOnlyList<SweepCell>> RunAsync(CellRunner runner, CancellationToken cancel)
    {
        var cells = await Task.WhenAll(_entries.Select(entry => RunCellAsync(entry, runner, cancel)));
        if (Array.TrueForAll(cells, cell => cell.Result is null))
            throw cells[0].Error!;
        return cells;
    }

    private static void Check(IReadOnlyList<Variation> variations)
    {
        foreach (var (path, count) in variations.CountBy(variation => variation.Path))
        {
            if (count > 1)
                throw new BadInputException($"{path} is varied twice; give all its values in one --vary");
        }

        // A double, because the product could overflow an integer.
        var cellCount = variations.Aggregate(1.0, (product, variation) => product * variation.Values.Count);
        if (cellCount > Variation.MaxCells)
            throw new BadInputException($"the sweep has more than {Variation.MaxCells:N0} cells, the limit");
    }

    private static List<KeyValuePair<string, string>[]> Combinations(IReadOnlyList<Variation> variations)
    {
        KeyValuePair<string, string>[] nothingVaried = [];
        List<KeyValuePair<string, string>[]> combinations = [nothingVaried];
        foreach (var variation in variations)
        {
            var extended = new List<KeyValuePair<string, string>[]>();
            foreach (var combination in combinations)
            {
                foreach (var value in variation.Values)
                    extended.Add([.. combination, new(variation.Path, value)]);
            }

            combinations = extended;
        }

        return combinations;
    }

    private static Entry Read(ScenarioText text, KeyValuePair<string, string>[] varied)
    {
        try
        {
            foreach (var (path, value) in varied)
                text = text.Set(path, value, $"--vary {path}={value}");
            return new Entry(new SweepCell(varied), Scenario.Read(text));
        }
        catch (BadInputException error)
        {
            return new Entry(new SweepCell(varied, Error: error), Scenario: null);
        }
    }

    private static async Task<SweepCell> RunCellAsync(Entry entry, CellRunner runner, CancellationToken cancel)
    {
        if (entry.Scenario is null)
            return entry.Cell;

        try
        {
            var result = await runner.RunAsync(entry.Scenario, cancel);
            return entry.Cell with { Result = result };
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            return entry.Cell with { Error = error };
        }
    }

    /// <summary>A cell before it runs. Its scenario is null if the combination is not valid.</summary>
    private sealed record Entry(SweepCell Cell, Scenario? Scenario);
}
