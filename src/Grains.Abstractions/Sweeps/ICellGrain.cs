using HierCache.Grains.Replay;
using HierCache.Workloads;

namespace HierCache.Grains.Sweeps;

/// <summary>One cell of a sweep, replayed in process on the grain's silo. A silo holds one copy of a trace for all its cells.</summary>
[Alias("cell")]
internal interface ICellGrain : IGrainWithStringKey
{
    /// <summary>Joins the trace on this silo, and returns the silo's address and how many of its chunks are there.</summary>
    Task<(string Silo, int Chunks)> JoinTrace(string trace);

    Task AddChunk(int index, Records<Access> chunk);

    /// <summary><paramref name="recording"/> is the joined trace's <see cref="Recording"/> as JSON, or null for a generated workload.</summary>
    Task Start(int protocol, string scenario, bool withStreams, string? recording);

    Task<RunStatus> Watch();

    Task Stop();
}
