using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace HierCache.Simulation.Sweeps;

/// <summary>One combination, with its result or the cause of its failure.</summary>
internal sealed record SweepCell(
    IReadOnlyList<KeyValuePair<string, string>> Varied,
    RunResult? Result = null,
    Exception? Error = null
)
{
    /// <summary>What it shares with the cells that differ only in their seed.</summary>
    public string Combination =>
        string.Join(", ", Varied.Where(pair => pair.Key != Sweep.SeedPath).Select(pair => $"{pair.Key}={pair.Value}"));
}

/// <summary>A mean and its 95% confidence interval, by Student's t.</summary>
internal sealed record Estimate(double Mean, double Low, double High)
{
    public static Estimate Of(IReadOnlyList<double> samples)
    {
        var mean = samples.Average();
        var margin =
            samples.Count < 2
                ? 0
                : StudentT.InvCDF(0, 1, samples.Count - 1, 0.975)
                    * samples.StandardDeviation()
                    / Math.Sqrt(samples.Count);
        return new Estimate(mean, mean - margin, mean + margin);
    }
}

/// <summary>The results of one combination over its seeds.</summary>
internal sealed record SeedSummary(
    int Seeds,
    Estimate HitRatio,
    Estimate ByteHitRatio,
    Estimate MeanHops,
    Estimate OriginRequests,
    Estimate? TotalTime
)
{
    public static SeedSummary Of(IReadOnlyList<RunResult> results)
    {
        Estimate Over(Func<RunResult, double> figure) => Estimate.Of([.. results.Select(figure)]);
        return new SeedSummary(
            results.Count,
            Over(result => result.HitRatio),
            Over(result => result.ByteHitRatio),
            Over(result => result.MeanHops),
            Over(result => result.Origin.Requests),
            results.All(result => result.Network?.TotalTime is not null)
                ? Over(result => result.Network!.TotalTime!.Mean)
                : null
        );
    }
}

/// <summary>Every combination of some variations of one scenario. The first variation changes slowest.</summary>
internal sealed class Sweep
{
    public const string SeedPath = "seed";

    private readonly List<(SweepCell Cell, Scenario? Scenario)> _cells;

    /// <summary>A combination that is no valid scenario becomes a failed cell. If none is valid, the input is bad.</summary>
    public Sweep(ScenarioText text, IReadOnlyList<Variation> variations)
    {
        if (variations.CountBy(variation => variation.Path).FirstOrDefault(path => path.Value > 1).Key is { } twice)
            throw new BadInputException($"{twice} is varied twice; give all its values in one --vary");
        if (variations.Aggregate(1.0, (cells, variation) => cells * variation.Values.Count) > Variation.MaxCells)
            throw new BadInputException($"the sweep has more than {Variation.MaxCells:N0} cells, the limit");

        var combinations = variations.Aggregate(
            (IEnumerable<KeyValuePair<string, string>[]>)
                [
                    [],
                ],
            (sofar, variation) =>
                sofar.SelectMany(pairs =>
                    variation.Values.Select(value =>
                        (KeyValuePair<string, string>[])[.. pairs, new(variation.Path, value)]
                    )
                )
        );
        _cells = [.. combinations.Select(varied => Read(text, varied))];
        if (_cells.TrueForAll(cell => cell.Scenario is null))
            throw _cells[0].Cell.Error!;
    }

    public IEnumerable<Scenario> Scenarios => _cells.Select(cell => cell.Scenario).OfType<Scenario>();

    public async Task<IReadOnlyList<SweepCell>> RunAsync(CellRunner runner, CancellationToken cancel)
    {
        var cells = await Task.WhenAll(
            _cells.Select(async entry =>
            {
                try
                {
                    return entry.Scenario is null
                        ? entry.Cell
                        : entry.Cell with
                        {
                            Result = await runner.RunAsync(entry.Scenario, cancel),
                        };
                }
                catch (Exception error) when (!cancel.IsCancellationRequested)
                {
                    return entry.Cell with { Error = error };
                }
            })
        );
        return Array.TrueForAll(cells, cell => cell.Result is null) ? throw cells[0].Error! : cells;
    }

    private static (SweepCell, Scenario?) Read(ScenarioText text, KeyValuePair<string, string>[] varied)
    {
        try
        {
            return (
                new SweepCell(varied),
                Scenario.Read(
                    varied.Aggregate(text, (changed, pair) =>
                        changed.Set(pair.Key, pair.Value, $"--vary {pair.Key}={pair.Value}")
                    )
                )
            );
        }
        catch (BadInputException error)
        {
            return (new SweepCell(varied, Error: error), null);
        }
    }
}
