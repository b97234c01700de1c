using HierCache.Caching;

namespace HierCache.Grains.Replay;

/// <summary>
/// One run: it starts the cache grains, replays the workload through them and frees them. Its key is the run's id.
/// No call lasts long, so that none meets Orleans' time-out; a console that stops calling loses its run.
/// </summary>
[Alias("client")]
internal interface IClientGrain : IGrainWithStringKey
{
    [Alias("AF7BE8A5")]
    Task Start(RunSetup setup);

    [Alias("AB4637BB")]
    Task<RunSetup> GetSetup();

    /// <summary>Takes the next batch of a workload that the console reads. False if there is no room yet.</summary>
    [Alias("7BF19A6F")]
    Task<bool> Feed(Records<Request> requests, bool startsCounting);

    /// <summary>The argument is a <c>WorkloadSummary</c> as JSON.</summary>
    [Alias("CC670AF9")]
    Task EndFeed(string summary);

    /// <summary>Waits a moment for news.</summary>
    [Alias("86E86FB0")]
    Task<RunStatus> Watch();

    [Alias("D1D5DC28")]
    Task<bool> IsRunning();

    /// <summary>Ends the run, finished or not, and frees its grains.</summary>
    [Alias("7B078725")]
    Task Stop();
}

/// <summary>All that a silo needs for a run. The scenario never names a trace: the console feeds those.</summary>
[GenerateSerializer, Immutable, Alias("run-setup")]
internal sealed record RunSetup(
    int Protocol,
    string Scenario,
    long DistinctBytes,
    long WarmupRequests,
    int Window,
    bool TapsMisses
);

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
    public static RunException From(Exception error) =>
        error switch
        {
            RunException known => known,
            BadInputException => new(RunState.BadInput, error.Message),
            OrleansException or TimeoutException or OperationCanceledException => new(
                RunState.Lost,
                "a silo stopped answering"
            ),
            _ => new(RunState.Failed, error.Message),
        };
}
