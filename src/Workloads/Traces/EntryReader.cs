namespace HierCache.Workloads.Traces;

/// <summary>Reads the entries of one file, and counts the lines that give none.</summary>
internal abstract class EntryReader(string name)
{
    public string Name => name;

    /// <summary>The archives, compression and wrappers that were taken off its entries, outermost first.</summary>
    public IReadOnlyList<string> Layers { get; set; } = [];

    public abstract Traits Traits { get; }

    public abstract bool Read(out Entry entry);

    /// <summary>
    /// A fast path for a format with fixed records. It reads those that are plain requests with a size, with their
    /// times as logged, and stops before any other. A line format reads none.
    /// </summary>
    public virtual int ReadFast(Span<Access> buffer) => 0;

    /// <summary>The position and text of the last line, for a message.</summary>
    public abstract string Describe();
}
