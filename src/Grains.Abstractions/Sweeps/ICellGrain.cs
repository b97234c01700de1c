using HierCache.Grains.Replay;
using HierCache.Workloads;

namespace HierCache.Grains.Sweeps;

/// <summary>
/// One cell of a sweep, replayed in process on the grain's silo. A silo holds one copy of a trace for all its cells.
/// </summary>
[Alias("cell")]
internal interface ICellGrain : IGrainWithStringKey
{
    /// <summary>
    /// Starts using this silo's copy of the trace. Returns the silo's address, and how many chunks it has so far.
    /// </summary>
    [Alias("1CA68FA5")]
    Task<(string Silo, int Chunks)> JoinTrace(string traceId);

    /// <summary>Adds to the joined trace. Any chunk but the next one is ignored.</summary>
    [Alias("E9B142E8")]
    Task AddChunk(int index, Records<Access> chunk);

    /// <summary>
    /// Starts the replay. <paramref name="recording"/> is the joined trace's <see cref="Recording"/> as JSON, or null
    /// for a generated workload.
    /// </summary>
    [Alias("25598B95")]
    Task Start(int protocol, string scenario, bool withStreams, string? recording);

    /// <summary>A long poll: waits briefly for the replay to end, and returns its status.</summary>
    [Alias("36E5833A")]
    Task<RunStatus> Watch();

    [Alias("FB48BE4B")]
    Task Stop();
}
