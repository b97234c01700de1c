namespace HierCache.Workloads.Traces;

/// <summary>Reads one text format. A parser serves one file, and may keep state from line to line.</summary>
internal abstract class LineParser
{
    public abstract Traits Traits { get; }

    /// <summary>The line is not blank and has no line ending. The entry comes zeroed, with no status.</summary>
    public abstract SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry);
}
