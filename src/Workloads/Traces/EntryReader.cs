using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>Reads the entries of one file, and accounts for the lines that give none.</summary>
internal abstract class EntryReader(string name)
{
    public string Name => name;

    public abstract Traits Traits { get; }

    public abstract bool Read(out Entry entry);

    /// <summary>
    /// A fast path for a format with fixed records: reads those that are plain requests with a size, with their times as
    /// logged, and stops before any other. A line format reads none.
    /// </summary>
    public virtual int ReadPlain(Span<Access> buffer) => 0;

    /// <summary>The place and text of the last line, for a message.</summary>
    public abstract string Describe();
}

internal sealed class LineEntryReader(string name, PeekStream text, LineParser parser, TraceContext context)
    : EntryReader(name)
{
    private const int MostLinesInARow = 16;

    private readonly LineReader _lines = new(text);

    public override Traits Traits => parser.Traits;

    public override bool Read(out Entry entry)
    {
        while (_lines.MoveNext())
        {
            context.Lines++;
            entry = new Entry { Status = Entry.NoStatus };
            var line = _lines.Line;
            var skip = line.IndexOfAnyExcept(Values.Blanks) < 0 ? Skip.Blank : parser.Parse(line, ref entry);
            if (skip == Skip.OpenQuote)
                skip = ParseJoined(ref entry);
            if (skip == Skip.None)
                return true;
            context.Skipped(skip >= Skip.Malformed && _lines.Line[0] == '#' ? Skip.Header : skip, this);
        }

        entry = default;
        return false;
    }

    public override string Describe() => $"line {_lines.Number:N0} of {Name}: {Values.Excerpt(_lines.Line)}";

    // A quoted cell may hold line breaks. But a stray quote must cost only its own line, not those after it.
    private Skip ParseJoined(ref Entry entry)
    {
        var mark = _lines.Mark();
        var skip = Skip.OpenQuote;
        for (var joined = 0; skip == Skip.OpenQuote && joined < MostLinesInARow && _lines.Extend(); joined++)
            skip = parser.Parse(_lines.Line, ref entry);
        if (skip < Skip.Malformed)
            return skip;
        _lines.Return(mark);
        return Skip.Malformed;
    }
}
