using System.CommandLine;
using HierCache.Analysis.Models;
using HierCache.Caching;
using HierCache.Client.Clusters;
using HierCache.Client.Output;
using HierCache.Client.Views;
using HierCache.Grains.Replay;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using HierCache.Workloads.Traces;

namespace HierCache.Client.Commands;

internal sealed class RunCommand(Command command)
{
    private readonly ScenarioOptions _scenarios = new(command);
    private readonly EngineOptions _engines = new(command);
    private readonly OutputOptions _outputs = new(command);
    private readonly MissOptions _misses = new(command);

    public static Command Create()
    {
        var command = new Command("run", "Replay a workload through a cache tree. With no scenario, a built-in one.");
        command.SetAction(new RunCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache run",
            "hiercache run --trace access.log access.log.1.gz --report access.html",
            "hiercache run che --set levels.root.policy=gds --set placement=lcd",
            "zcat access.log.gz | hiercache run scenario.yaml --trace - --in-process --json",
            "hiercache run scenario.yaml --cluster localhost"
        );
    }

    /// <summary>A pipe can be read only once, so a run that needs several passes reads a copy.</summary>
    private static Scenario SpoolIfNeeded(Scenario scenario, SpooledTrace spool, bool hasReport)
    {
        if (scenario.Source is not TraceSource trace)
            return scenario;
        if (ReplayPlan.ReadsAhead(scenario))
            return scenario.WithSource(spool.Spool(trace));

        // A report must not change the counts, so its copy is read as the pipe would be.
        return hasReport ? scenario.WithSource(spool.Spool(trace) with { MayLookAhead = !trace.IsOneShot }) : scenario;
    }

    /// <summary>Opens the trace and closes it, so that an unreadable one fails before a silo has started.</summary>
    private static void CheckTraceOpens(Scenario scenario)
    {
        if (scenario.Source is TraceSource { IsOneShot: false })
            new BatchReader(scenario, warmupRequests: 0).Dispose();
    }

    /// <summary>Replays on the session's grains, again if a silo fails; or in process if there is no session.</summary>
    private static Task<RunResult> ReplayAsync(
        Scenario scenario,
        ReplayPlan plan,
        GrainSession? session,
        Func<MissListeners> openMissListeners,
        ProgressBar progressBar,
        CancellationToken cancel
    )
    {
        if (session is null)
            return AttemptAsync(onProgress: () => { });

        var isOneShot = scenario.Source is TraceSource { IsOneShot: true };
        var whyNoRetry = isOneShot ? "standard input or a pipe can be read only once" : null;
        return session.Recovery.RunAsync(AttemptAsync, whyNoRetry, cancel);

        async Task<RunResult> AttemptAsync(Action onProgress)
        {
            using var misses = openMissListeners();
            var observers = new ReplayObservers(ReportProgress, misses.IsEmpty ? null : misses);
            var result = session is null
                ? InProcessReplay.Run(plan, observers, cancel)
                : await GrainReplay.RunAsync(session.Grains, plan, observers, cancel);
            return misses.Finish(result, plan.Calibration.Traits);

            void ReportProgress(ReplayProgress progress)
            {
                progressBar.Report(progress);
                if (progress.Requests > 0)
                    onProgress();
            }
        }
    }

    /// <summary>The prediction is optional in a report, so a scenario too large for the model is no error.</summary>
    private static RunResult? TryPredict(Scenario scenario, CancellationToken cancel)
    {
        try
        {
            return Predictor.Covers(scenario) ? Predictor.Predict(scenario, cancel) : null;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var scenario = _scenarios.Read(parsed);
        var inputs = _scenarios.Inputs(parsed, scenario).ToList();
        using var output = _outputs.Open(parsed, inputs);
        using var spool = new SpooledTrace();

        var view = await ProgressBar.ShowAsync(async progress =>
        {
            progress.SetStage("Reading the workload");
            scenario = SpoolIfNeeded(scenario, spool, output.HasReport);
            var plan = ReplayPlan.Prepare(scenario, cancel);
            CheckTraceOpens(scenario);

            progress.SetStage("Starting");
            await using var session = await _engines.OpenAsync(parsed, cancel);
            var result = await ReplayAsync(scenario, plan, session, OpenMissListeners, progress, cancel);
            var predicted = output.HasReport ? TryPredict(scenario, cancel) : null;
            return new RunView(result, scenario.Text) { Predicted = predicted };
        });
        output.Write(view);

        MissListeners OpenMissListeners() => _misses.Open(parsed, scenario, inputs, output.HasReport);
    }
}
