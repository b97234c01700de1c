using HierCache.Caching;

namespace HierCache.Simulation.Replay;

/// <summary>
/// Consecutive requests. A batch is all warm-up or all counted, so counting needs no test for each request.
/// </summary>
/// <param name="Requests">In order.</param>
/// <param name="StartsCounting">The warm-up ended just before this batch: all counts start again from zero.</param>
internal sealed record Batch(ReadOnlyMemory<Request> Requests, bool StartsCounting);
