using System.CommandLine;
using HierCache.Client.Output;
using HierCache.Client.Views;
using HierCache.Experiments.Replay;
using HierCache.Grains.Replay;
using HierCache.Silo.Commands;
using HierCache.Workloads.Traces;

namespace HierCache.Client.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var command = new Command("run", "Replay a workload through a cache tree. With no scenario, a built-in one.");
        var (scenarios, engines, outputs) = (new ScenarioOptions(command), new EngineOptions(command), new OutputOptions(command));
        var missOptions = new MissOptions(command);
        command.SetAction(async (parsed, cancel) =>
        {
            var (scenario, show) = (scenarios.Read(parsed), outputs.Open(parsed));
            using var spool = new SpooledTrace();
            show(new RunView(await ProgressBar.ShowAsync(async progress =>
            {
                progress.Stage("Reading the workload");
                if (scenario.Source is TraceSource trace && ReplayPlan.ReadsAhead(scenario))
                    scenario = scenario.WithSource(spool.Spool(trace));
                var plan = ReplayPlan.Prepare(scenario, cancel);

                // A trace that cannot be read should not wait for a silo to start.
                if (scenario.Source is TraceSource { IsOneShot: false })
                    plan.OpenBatches().Dispose();

                progress.Stage("Starting");
                await using var session = await engines.OpenAsync(parsed, cancel);
                using var misses = missOptions.Open(parsed, scenario.Tree, scenarios.Inputs(parsed, scenario), forReport: false);
                var observers = new ReplayObservers(progress.Replayed, misses.IfAny);
                return misses.Finish(session is null ? InProcessReplay.Run(plan, observers, cancel) : await GrainReplay.RunAsync(session.Grains, plan, observers, cancel));
            })));
        });
        return command.WithExamples(
            "hiercache run",
            "hiercache run --trace access.log access.log.1.gz",
            "hiercache run che --set levels.root.policy=gds --set placement=lcd",
            "zcat access.log.gz | hiercache run scenario.yaml --trace - --in-process --json",
            "hiercache run scenario.yaml --cluster localhost");
    }
}
