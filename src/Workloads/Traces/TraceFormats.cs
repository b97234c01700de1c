using HierCache.Caching;
using HierCache.Workloads.Traces.Formats;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

/// <summary>The first lines of a file. <c>Insist</c> is set when the user named the format.</summary>
internal sealed record Sample(IReadOnlyList<byte[]> Lines, TraceContext Context, bool Insist)
{
    /// <summary>The parser, if it can read any of the lines.</summary>
    public LineParser? IfAnyLineFits(Func<TraceContext, LineParser> create)
    {
        var trial = create(new TraceContext(Context.Options));
        var entry = default(Entry);
        return Insist || Lines.Any(line => line.Length > 0 && trial.Parse(line, ref entry) is Skip.None or Skip.Method) ? create(Context) : null;
    }
}

internal static class TraceFormats
{
    /// <summary>Each gives a parser if the sample is its own. The strictest come first.</summary>
    private static readonly (string Name, Func<Sample, LineParser?> Recognize)[] Text =
    [
        ("clf", sample => sample.IfAnyLineFits(context => new CommonLog(context))),
        ("squid", sample => sample.IfAnyLineFits(context => new SquidLog(context))),
        ("text", sample => sample.IfAnyLineFits(context => new TimeIdSize(context))),
    ];

    public static IEnumerable<string> Names => Text.Select(format => format.Name).Append(OracleGeneral.FormatName);

    public static EntryReader Open(string name, PeekStream content, TraceContext context)
    {
        var asked = context.Options.Format;
        if (asked == OracleGeneral.FormatName || content.Head.IsEmpty || (asked is null && OracleGeneral.Recognizes(content.Head)))
            return new OracleGeneral(name, content, context);

        var text = Decoding.ToNarrowText(content);
        if (asked is null && !Decoding.IsText(text.Head))
            throw new BadInputException($"it is not text, and does not look like {OracleGeneral.FormatName}; if it is, say --format {OracleGeneral.FormatName}");

        var sample = new Sample(LineReader.Sample(text), context, Insist: asked is not null);
        var parser = Text.Where(format => asked is null || format.Name == asked).Select(format => format.Recognize(sample)).FirstOrDefault(found => found is not null);
        var lines = sample.Lines.Where(line => Values.Trim(line) is not ([] or [(byte)'#', ..])).ToList();
        if (parser is null && lines.Count > 0)
        {
            // Reading on shows whether the cause is a line that never ends.
            new LineReader(text).MoveNext();
            throw new BadInputException(
                $"no usable line: the format is none of {string.Join(", ", Names)}. It begins: {Values.Excerpt(lines[0])}");
        }

        return new LineEntryReader(name, text, parser ?? new CommonLog(context), context);
    }
}
