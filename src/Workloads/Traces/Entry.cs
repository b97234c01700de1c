using HierCache.Caching.Freshness;

namespace HierCache.Workloads.Traces;

/// <summary>One line of a trace, as it was logged. A parser sets what its line shows, and leaves the rest.</summary>
internal record struct Entry
{
    public const int NoStatus = -1;

    public ulong Key;

    /// <summary>The bytes that were sent, or a research trace's object size. 0 if none was logged.</summary>
    public long Size;

    public double Time;
    public uint Client;
    public ushort Site;
    public int Status;

    /// <summary>How many more times the request was made.</summary>
    public int Repeats;

    /// <summary>Its lifetime, or that it may not be stored.</summary>
    public Ttl Ttl;

    /// <summary>Whether the origin decided the <see cref="Ttl"/>, so that a route's own does not replace it.</summary>
    public bool IsTtlStated;

    public LoggedResult Result;

    /// <summary>A hash of what tells the responses for one URL apart. 0 if the log does not show that.</summary>
    public ulong Variant;

    public LoggedRange Range;

    /// <summary>Null unless the options ask for it, and the entry is of a URL.</summary>
    public LoggedRequest? Request;

    /// <summary>The whole line, if <c>serve</c> wrote it.</summary>
    public AccessLine? Served;

    /// <summary>Whether it is of the object itself, and not an error or a redirect.</summary>
    public readonly bool IsSuccess => Status is NoStatus or 200 or 203 or 206 or 304;
}
