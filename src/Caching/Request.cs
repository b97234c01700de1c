using System.Runtime.InteropServices;
using HierCache.Caching.Freshness;

namespace HierCache.Caching;

/// <summary>One request for an object, packed into 40 bytes because batches of them cross silos.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly struct Request(ulong key, long size, double time, int edge = 0, uint number = 0, uint nextUse = 0)
{
    public const long MaxSize = 1L << 40;

    private const int EdgeBits = 16;

    private readonly long _sizeAndEdge = (size << EdgeBits) | (ushort)edge;

    public ulong Key { get; } = key;

    /// <summary>Workload seconds.</summary>
    public double Time { get; } = time;

    /// <summary>The request's place in the workload, modulo 2^32.</summary>
    public uint Number { get; } = number;

    /// <summary>The number of the next request for this object, or 0. Set only for policies that look ahead.</summary>
    public uint NextUse { get; init; } = nextUse;

    /// <summary>That of the origin's answer, if the request gets so far.</summary>
    public Ttl Ttl { get; init; }

    public Portion Portion { get; init; }

    /// <summary>What a cache stores for it.</summary>
    public long Size => _sizeAndEdge >> EdgeBits;

    /// <summary>What it counts for.</summary>
    public Traffic Traffic => Portion.Of(Size);

    /// <summary>The cache that the client sent the request to.</summary>
    public int Edge => (ushort)_sizeAndEdge;

    public Request WithSize(long bytes) =>
        new(Key, bytes, Time, Edge, Number, NextUse) { Ttl = Ttl, Portion = Portion };

    public Request WithEdge(int cache) => new(Key, Size, Time, cache, Number, NextUse) { Ttl = Ttl, Portion = Portion };
}
