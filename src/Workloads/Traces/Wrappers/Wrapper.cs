namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>What a runtime or a shipper puts around each line. An instance serves one reading of a file.</summary>
internal abstract class Wrapper
{
    public abstract string Name { get; }

    /// <summary>False if what looks like the wrapper may well be a part of the log's own lines.</summary>
    public virtual bool IsCertain => true;

    /// <summary>How many lines the last one that was unwrapped stands for.</summary>
    public int Copies { get; protected set; } = 1;

    /// <summary>
    /// False if the line is not wrapped in this way. <c>inner</c> is valid until the next call, and is empty for a part
    /// of a line whose rest is still to come.
    /// </summary>
    public abstract bool TryUnwrap(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> inner);

    /// <summary>At the end of the file, a line whose last part never came. Empty if there are no more.</summary>
    public virtual ReadOnlySpan<byte> TakeUnfinished() => [];

    /// <summary>A line that is not wrapped, such as a tool's own remark, stays as it is.</summary>
    public ReadOnlySpan<byte> Unwrap(ReadOnlySpan<byte> line) => TryUnwrap(line, out var inner) ? inner : line;
}
