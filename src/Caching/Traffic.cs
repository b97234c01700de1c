using System.Runtime.CompilerServices;

namespace HierCache.Caching;

/// <summary>A number of requests and their bytes.</summary>
internal record struct Traffic(long Requests, long Bytes)
{
    public static Traffic operator +(Traffic first, Traffic second) =>
        new(first.Requests + second.Requests, first.Bytes + second.Bytes);

    /// <summary>Counts one request of this size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long size)
    {
        Requests++;
        Bytes += size;
    }
}
