using HierCache.Caching.Freshness;

namespace HierCache.Workloads.Traces;

/// <summary>One line of a trace, as it was logged.</summary>
internal record struct Entry
{
    public const int NoStatus = -1;

    public ulong Key;

    /// <summary>0 if none was logged.</summary>
    public long Size;
    public double Time;
    public uint Client;
    public ushort Site;
    public int Status;

    /// <summary>How many more times the request was made.</summary>
    public int Repeats;
    public Ttl Ttl;

    /// <summary>Null unless the options ask for it, and the entry is of a URL.</summary>
    public LoggedRequest? Request;

    /// <summary>Whether it is of the object itself, and not an error or a redirect.</summary>
    public readonly bool IsSuccess => Status is NoStatus or 200 or 203 or 206 or 304;
}
