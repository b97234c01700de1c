using System.CommandLine;
using HierCache.Caching;
using HierCache.Client.Views;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Sweeps;

namespace HierCache.Client.Commands;

internal sealed class SweepCommand(Command command)
{
    private readonly Option<string[]> _vary = command.AddOption<string[]>(
        "--vary",
        "Values to try at one path. Repeat it for more paths. Ranges: 1..5, 0.6..1:0.1, 1MiB..1GiB:x2.",
        "path=a,b,..."
    );
    private readonly Option<string?> _seeds = command.AddText(
        "--seeds",
        "count",
        "Repeat each combination with so many seeds, for a mean and a confidence interval."
    );
    private readonly ScenarioOptions _scenarios = new(command);
    private readonly EngineOptions _engines = new(command);
    private readonly OutputOptions _outputs = new(command);

    public static Command Create()
    {
        var command = new Command(
            "sweep",
            "Replay every combination of the --vary options, spread over the cluster's cores."
        );
        command.SetAction(new SweepCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache sweep che --vary placement=lce,lcd,filter --seeds 3",
            "hiercache sweep --trace access.log --vary levels.root.capacity=1MiB..1GiB:x2 "
                + "--vary levels.root.policy=lru,gds --report sweep.html"
        );
    }

    /// <summary>Consecutive seeds, starting with the scenario's own.</summary>
    private static Variation VarySeed(ScenarioText text, Value seedCount)
    {
        var scenarioSeed = new Value(text.Root, "")[Sweep.SeedPath];
        var firstSeed = scenarioSeed?.Integer(0, 1L << 53) ?? 1;
        var count = seedCount.Count(1, 10_000);
        var seeds = Enumerable.Range(0, count).Select(offset => (firstSeed + offset).ToString());
        return new Variation(Sweep.SeedPath, [.. seeds]);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var text = _scenarios.ReadForReplay(parsed);
        var variations = ReadVariations(parsed, text);
        var sweep = new Sweep(text, variations);
        var inputs = sweep.Scenarios.SelectMany(scenario => _scenarios.Inputs(parsed, scenario)).Distinct();
        using var output = _outputs.Open(parsed, inputs);

        var cells = await _engines.WithCellsAsync(parsed, (runner, _) => sweep.RunAsync(runner, cancel), cancel);
        output.Write(new SweepView(cells, variations, text));
        return cells.Any(cell => cell.Error is not null) ? CommandRunner.Failed : 0;
    }

    private List<Variation> ReadVariations(ParseResult parsed, ScenarioText text)
    {
        var given = parsed.GetValue(_vary) ?? [];
        var variations = given.Select(Variation.Parse).ToList();
        if (parsed.Given(_seeds) is { } seedCount)
            variations.Add(VarySeed(text, seedCount));

        if (variations.Count == 0)
            throw new BadInputException("nothing to sweep: give --vary PATH=A,B,... or --seeds");
        return variations;
    }
}
