using System.CommandLine;
using HierCache.Analysis.Models;
using HierCache.Client.Output;
using HierCache.Client.Views;
using HierCache.Grains.Replay;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using HierCache.Workloads.Traces;

namespace HierCache.Client.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var command = new Command("run", "Replay a workload through a cache tree. With no scenario, a built-in one.");
        var scenarios = new ScenarioOptions(command);
        var engines = new EngineOptions(command);
        var outputs = new OutputOptions(command);
        var missOptions = new MissOptions(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var scenario = scenarios.Read(parsed);
                var inputs = scenarios.Inputs(parsed, scenario).ToList();
                using var output = outputs.Open(parsed, inputs);
                using var spool = new SpooledTrace();
                output.Show(
                    await ProgressBar.ShowAsync(async progress =>
                    {
                        progress.Stage("Reading the workload");
                        if (
                            scenario.Source is TraceSource trace
                            && (ReplayPlan.ReadsAhead(scenario) || output.HasReport)
                        )
                            scenario = scenario.WithSource(spool.Spool(trace));
                        var plan = ReplayPlan.Prepare(scenario, cancel);

                        // A trace that cannot be read should not wait for a silo to start.
                        if (scenario.Source is TraceSource { IsOneShot: false })
                            new BatchReader(scenario, 0).Dispose();

                        progress.Stage("Starting");
                        await using var session = await engines.OpenAsync(parsed, cancel);
                        async Task<RunResult> AttemptAsync(Action progressed)
                        {
                            using var misses = missOptions.Open(parsed, scenario, inputs, output.HasReport);
                            var observers = new ReplayObservers(
                                far =>
                                {
                                    progress.Replayed(far);
                                    if (far.Requests > 0)
                                        progressed();
                                },
                                misses.IfAny
                            );
                            return misses.Finish(
                                session is null
                                    ? InProcessReplay.Run(plan, observers, cancel)
                                    : await GrainReplay.RunAsync(session.Grains, plan, observers, cancel)
                            );
                        }

                        var result = session is null
                            ? await AttemptAsync(() => { })
                            : await session.Recovery.RunAsync(
                                AttemptAsync,
                                scenario.Source is TraceSource { IsOneShot: true }
                                    ? "standard input or a pipe can be read only once"
                                    : null,
                                cancel
                            );
                        return new RunView(result, scenario.Text)
                        {
                            Predicted = output.HasReport ? TryPredict(scenario, cancel) : null,
                        };
                    })
                );
            }
        );
        return command.WithExamples(
            "hiercache run",
            "hiercache run --trace access.log access.log.1.gz --report access.html",
            "hiercache run che --set levels.root.policy=gds --set placement=lcd",
            "zcat access.log.gz | hiercache run scenario.yaml --trace - --in-process --json",
            "hiercache run scenario.yaml --cluster localhost"
        );
    }

    // A model is an extra in a run's report, so a scenario too large for one is no error.
    private static RunResult? TryPredict(Scenario scenario, CancellationToken cancel)
    {
        try
        {
            return Predictor.Covers(scenario) ? Predictor.Predict(scenario, cancel) : null;
        }
        catch (Caching.BadInputException)
        {
            return null;
        }
    }
}
