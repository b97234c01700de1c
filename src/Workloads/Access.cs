using System.Runtime.InteropServices;
using HierCache.Caching;
using HierCache.Caching.Freshness;

namespace HierCache.Workloads;

/// <summary>A request as a workload gives it, before it is assigned to an edge cache.</summary>
/// <param name="Key">The object.</param>
/// <param name="Size">Its bytes; 1 if the workload has no sizes.</param>
/// <param name="Time">Seconds from the start. Times never decrease.</param>
/// <param name="Client">A hash of the client's name.</param>
/// <param name="Site">An index into <see cref="AccessReader.Sites"/>.</param>
/// <param name="File">Which of the trace's files it came from.</param>
/// <param name="Ttl">That of its response.</param>
/// <param name="Portion">How much of the object it counts for.</param>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal record struct Access(
    ulong Key,
    long Size,
    double Time,
    uint Client = 0,
    ushort Site = 0,
    ushort File = 0,
    Ttl Ttl = default,
    Portion Portion = default
)
{
    // A workload may be held in memory, so the logged result takes two bits that no size needs.
    private const int ResultShift = 62;
    private const long SizeMask = (1L << ResultShift) - 1;

    private long _sizeAndResult = Size;

    public long Size
    {
        readonly get => _sizeAndResult & SizeMask;
        set => _sizeAndResult = (_sizeAndResult & ~SizeMask) | value;
    }

    public LoggedResult Result
    {
        readonly get => (LoggedResult)(_sizeAndResult >>> ResultShift);
        init => _sizeAndResult = Size | ((long)value << ResultShift);
    }

    public readonly Traffic Traffic => Portion.Of(Size);

    /// <summary>No request, but a purge's order to the caches from a site up to drop a copy.</summary>
    public static Access Removal(ulong key, ushort site) =>
        new(key, Size: 0, Time: 0, Site: site, Ttl: Ttl.Removal, Portion: new Portion(unsent: 0, isExtra: true));

    /// <summary>A cache stores the one, and the client was sent the other.</summary>
    public void SetSize(long stored, long sent)
    {
        Size = Math.Clamp(stored, sent, sent + Portion.MaxUnsent);
        Portion = new Portion(Size - sent);
    }
}
