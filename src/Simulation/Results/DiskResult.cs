namespace HierCache.Simulation.Results;

/// <summary>What some caches on disk wrote, all together.</summary>
/// <param name="WrittenBytes">Null if the workload has no sizes.</param>
/// <param name="WrittenBytesPerDay">By the workload's clock. Null if it has no sizes or no times.</param>
internal sealed record DiskResult(long? WrittenBytes, double? WrittenBytesPerDay);
