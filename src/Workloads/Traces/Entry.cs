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
}
