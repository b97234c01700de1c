using System.CommandLine;
using HierCache.Client.Views;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Sweeps;

namespace HierCache.Client.Commands;

internal static class SweepCommand
{
    public static Command Create()
    {
        var vary = new Option<string[]>("--vary")
        {
            Description =
                "Values to try at one path. Repeat it for more paths. Ranges: 1..5, 0.6..1:0.1, 1MiB..1GiB:x2.",
            HelpName = "path=a,b,...",
        };
        var seeds = new Option<string?>("--seeds")
        {
            Description = "Repeat each combination with so many seeds, for a mean and a confidence interval.",
            HelpName = "count",
        };
        var command = new Command(
            "sweep",
            "Replay every combination of the --vary options, spread over the cluster's cores."
        )
        {
            vary,
            seeds,
        };
        var scenarios = new ScenarioOptions(command);
        var engines = new EngineOptions(command);
        var outputs = new OutputOptions(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var text = scenarios.ReadText(parsed);
                var variations = (parsed.GetValue(vary) ?? []).Select(Variation.Parse).ToList();
                if (parsed.Given(seeds) is { } count)
                {
                    var first = new Value(text.Root, "")[Sweep.SeedPath]?.Whole(0, 1L << 53) ?? 1;
                    variations.Add(
                        new Variation(
                            Sweep.SeedPath,
                            [.. Enumerable.Range(0, count.Count(1, 10_000)).Select(step => $"{first + step}")]
                        )
                    );
                }

                var sweep =
                    variations.Count > 0
                        ? new Sweep(text, variations)
                        : throw new Caching.BadInputException("nothing to sweep: give --vary PATH=A,B,... or --seeds");
                using var output = outputs.Open(
                    parsed,
                    sweep.Scenarios.SelectMany(scenario => scenarios.Inputs(parsed, scenario)).Distinct()
                );
                var cells = await engines.WithCellsAsync(parsed, (runner, _) => sweep.RunAsync(runner, cancel), cancel);
                output.Show(new SweepView(cells, variations, text));
                return cells.Any(cell => cell.Error is not null) ? CommandRunner.Failed : 0;
            }
        );
        return command.WithExamples(
            "hiercache sweep che --vary placement=lce,lcd,filter --seeds 3",
            "hiercache sweep --trace access.log --vary levels.root.capacity=1MiB..1GiB:x2 --vary levels.root.policy=lru,gds --report sweep.html"
        );
    }
}
