using System.Text.Json;
using HierCache.Caching;
using HierCache.Experiments.Replay;
using HierCache.Experiments.Results;
using HierCache.Experiments.Scenarios;

namespace HierCache.Grains.Replay;

/// <summary>
/// One run: it starts the cache grains, replays the workload through them and frees them. Its key is the run's id.
/// No call lasts long, so that none meets Orleans' time-out; a console that stops calling loses its run.
/// </summary>
[Alias("client")]
internal interface IClientGrain : IGrainWithStringKey
{
    Task Start(RunSetup setup);

    Task<RunSetup> GetSetup();

    /// <summary>Takes the next batch of a workload that the console reads. False if there is no room yet.</summary>
    Task<bool> Feed(Records<Request> requests, bool startsCounting);

    /// <summary>The argument is a <see cref="WorkloadSummary"/> as JSON.</summary>
    Task EndFeed(string summary);

    /// <summary>Waits a moment for news.</summary>
    Task<RunStatus> Watch();

    Task<bool> IsRunning();

    /// <summary>Ends the run, finished or not, and frees its grains.</summary>
    Task Stop();
}

/// <summary>All that a silo needs for a run. The scenario never names a trace: the console feeds those.</summary>
[GenerateSerializer, Immutable, Alias("run-setup")]
internal sealed record RunSetup(int Protocol, string Scenario, long DistinctBytes, long WarmupRequests, int Window, bool TapsMisses)
{
    public static RunSetup Of(ReplayPlan plan, bool tapsMisses) => new(
        Grains.Protocol.Version, Portable(plan.Scenario), plan.Calibration.DistinctBytes, plan.Calibration.WarmupRequests, plan.Calibration.Window, tapsMisses);

    public static string Portable(Scenario scenario) => scenario.Text.Set("workload.trace", (Node?)null, "").ToString();

    /// <summary>Reads a scenario that came over the network.</summary>
    public static Scenario Receive(int protocol, string scenario)
    {
        if (protocol != Grains.Protocol.Version)
            throw new RunException(RunState.Failed, "the console and the silo are different releases of HierCache");
        var text = ScenarioText.Parse(scenario);
        return (text.Root["workload"] as Mapping)?["trace"] is null
            ? Experiments.Scenarios.Scenario.Read(text)
            : throw new RunException(RunState.Failed, "a silo reads no files: the console must send the trace's requests");
    }

    public ReplayPlan ToPlan() => new(Receive(Protocol, Scenario), new Calibration(DistinctBytes, WarmupRequests, Window));
}

internal enum RunState
{
    Running,
    Done,

    /// <summary>A silo went away with part of the run. Starting again can succeed.</summary>
    Lost,
    BadInput,
    Failed,
}

/// <summary><c>Outcome</c> is the result as JSON once the run is done, or the cause if it ended otherwise.</summary>
[GenerateSerializer, Immutable, Alias("run-status")]
internal sealed record RunStatus(RunState State, long Requests, double? Share, string? Outcome, TappedBatch[] Misses)
{
    public static readonly RunStatus Running = new(RunState.Running, 0, null, null, []);

    public static RunStatus Done(RunResult result) => Running with { State = RunState.Done, Outcome = JsonSerializer.Serialize(result, ResultJson.Default.RunResult) };

    public static RunStatus Ended(Exception error) => Running with { State = RunException.From(error).State, Outcome = RunException.From(error).Message };

    /// <summary>Null while it runs. Throws the cause if it ended badly.</summary>
    public RunResult? ResultIfEnded() => State switch
    {
        RunState.Running => null,
        RunState.Done => JsonSerializer.Deserialize(Outcome!, ResultJson.Default.RunResult),
        RunState.BadInput => throw new BadInputException(Outcome!),
        _ => throw new RunException(State, Outcome!),
    };
}

[GenerateSerializer, Immutable, Alias("tapped-batch")]
internal sealed record TappedBatch(Records<Request>[] Streams, bool StartsCounting);

/// <summary>A run cannot go on, for a cause that the user should read.</summary>
[GenerateSerializer, Alias("run-exception")]
internal sealed class RunException(RunState state, string message) : Exception(message)
{
    [Id(0)]
    public RunState State { get; } = state;

    /// <summary>What an error means for a run.</summary>
    public static RunException From(Exception error) => error switch
    {
        RunException known => known,
        BadInputException => new(RunState.BadInput, error.Message),
        OrleansException or TimeoutException or OperationCanceledException => new(RunState.Lost, "a silo stopped answering"),
        _ => new(RunState.Failed, error.Message),
    };
}
