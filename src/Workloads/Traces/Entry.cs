namespace HierCache.Workloads.Traces;

/// <summary>Why a line gave no request. The names appear in results, in camel case.</summary>
internal enum Skip
{
    None,
    Blank,

    /// <summary>A header, title or comment.</summary>
    Header,

    /// <summary>Not a GET.</summary>
    Method,
    Status,
    NoSize,
    Malformed,

    /// <summary>More or fewer fields than the header has.</summary>
    Columns,

    /// <summary>The line ends inside quotes. The reader tries again with the next line joined on, and never reports this.</summary>
    OpenQuote,
}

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

/// <summary>Reads one text format. A parser serves one file, and may keep state from line to line.</summary>
internal abstract class LineParser
{
    public abstract Traits Traits { get; }

    /// <summary>The line is not blank and has no line ending. The entry comes zeroed, with no status.</summary>
    public abstract Skip Parse(ReadOnlySpan<byte> line, ref Entry entry);
}
