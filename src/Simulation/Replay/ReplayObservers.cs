using HierCache.Simulation.Results;

namespace HierCache.Simulation.Replay;

/// <summary>
/// What a caller may get from an engine, beside the result. <c>Memory</c> is called with the bytes in use after each
/// batch, and <c>Warmup</c> with the counts that are about to be reset.
/// </summary>
internal sealed record ReplayObservers(
    Action<ReplayProgress>? Progress = null,
    IMissListener? Misses = null,
    Action<long>? Memory = null,
    Action<ReplayCounts>? Warmup = null
)
{
    public static readonly ReplayObservers None = new();
}

/// <summary>How far a replay has come. <c>Share</c> is null if the workload's length is unknown.</summary>
internal readonly record struct ReplayProgress(long Requests, double? Share);
