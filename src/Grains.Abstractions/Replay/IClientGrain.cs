using HierCache.Workloads;

namespace HierCache.Grains.Replay;

/// <summary>
/// One run: it starts the cache grains, replays the workload through them and frees them. Its key is the run's id.
/// Every call returns soon, so that none meets Orleans' response timeout. The console's calls renew a lease, and the
/// run stops when that expires.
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

    /// <summary>Marks the end of the workload. The argument is a <c>WorkloadSummary</c> as JSON.</summary>
    [Alias("CC670AF9")]
    Task EndFeed(string summary);

    /// <summary>A long poll: waits briefly for something to report, and returns the run's status.</summary>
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
    bool TapsMisses,
    Traits Traits = Traits.None
);
