using HierCache.Grains.Replay;
using HierCache.Workloads;

namespace HierCache.Grains.Sweeps;

/// <summary>One cell of a sweep, replayed in process on the grain's silo. A silo holds one copy of a trace for all its cells.</summary>
[Alias("cell")]
internal interface ICellGrain : IGrainWithStringKey
{
    /// <summary>Joins the trace on this silo, and returns the silo's address and how many of its chunks are there.</summary>
    [Alias("1CA68FA5")]
    Task<(string Silo, int Chunks)> JoinTrace(string trace);

    [Alias("E9B142E8")]
    Task AddChunk(int index, Records<Access> chunk);

    /// <summary><paramref name="recording"/> is the joined trace's <see cref="Recording"/> as JSON, or null for a generated workload.</summary>
    [Alias("25598B95")]
    Task Start(int protocol, string scenario, bool withStreams, string? recording);

    [Alias("36E5833A")]
    Task<RunStatus> Watch();

    [Alias("FB48BE4B")]
    Task Stop();
}
