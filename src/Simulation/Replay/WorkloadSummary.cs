using HierCache.Workloads;

namespace HierCache.Simulation.Replay;

/// <summary>What reading a workload found out, for the result.</summary>
internal sealed record WorkloadSummary(long WarmupRequests, double CountedSeconds, InputSummary Input, Traits Traits);
