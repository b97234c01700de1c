using HierCache.Caching;
using HierCache.Workloads.Traces.Formats;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces;

internal static class TraceFormats
{
    /// <summary>Each gives a parser if the sample is its own. The strictest come first.</summary>
    private static readonly (string Name, Func<Sample, LineParser?> Recognize)[] Text =
    [
        ("w3c", W3cLog.Recognize),
        ("json", JsonLines.Recognize),
        ("clf", sample => sample.IfLinesFit(context => new CommonLog(context), share: 0)),
        ("squid", sample => sample.IfLinesFit(context => new SquidLog(context), share: 0)),
        ("twitter", TableRecognizer.Twitter),
        ("csv", TableRecognizer.WithHeader),
        ("text", sample => sample.IfLinesFit(context => new TimeIdSize(context), share: 0.5)),
        ("csv", TableRecognizer.WithoutHeader),
        ("keys", sample => sample.IfLinesFit(_ => new KeyList(), share: 0.9)),
    ];

    public static IEnumerable<string> Names =>
        Text.Select(format => format.Name).Distinct().Append(OracleGeneral.FormatName);

    public static EntryReader Open(string name, PeekStream content, TraceContext context)
    {
        var asked = context.Options.Format;
        if (
            asked == OracleGeneral.FormatName
            || content.Head.IsEmpty
            || (asked is null && OracleGeneral.Recognizes(content.Head))
        )
            return new OracleGeneral(name, content, context);

        var text = Decoding.ToNarrowText(content);
        if (asked is null && !Decoding.IsText(text.Head))
            throw new BadInputException(
                $"it is not text, and does not look like {OracleGeneral.FormatName}; if it is, say --format {OracleGeneral.FormatName}"
            );

        var sample = new Sample(LineReader.Sample(text), context, Insist: asked is not null);
        var parser = Text.Where(format => asked is null || format.Name == asked)
            .Select(format => format.Recognize(sample))
            .FirstOrDefault(found => found is not null);
        if (parser is null && sample.Rows.Count > 0)
        {
            // Reading on shows whether the cause is a line that never ends.
            new LineReader(text).MoveNext();
            throw sample.Refuse(
                asked is null
                    ? $"no usable line: the format is none of {string.Join(", ", Names)}"
                    : $"no usable line: it is not in the format {asked}"
            );
        }

        return new LineEntryReader(name, text, parser ?? new CommonLog(context), context);
    }
}
