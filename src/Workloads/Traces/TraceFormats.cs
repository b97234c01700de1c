using HierCache.Caching;
using HierCache.Workloads.Traces.Formats;
using HierCache.Workloads.Traces.Formats.Templates;
using HierCache.Workloads.Traces.Input;
using HierCache.Workloads.Traces.Wrappers;

namespace HierCache.Workloads.Traces;

/// <summary>The formats of traces, and the choice of one for a file.</summary>
internal static class TraceFormats
{
    /// <summary>Each gives a parser if the sample is in its format. The strictest come first.</summary>
    private static readonly (string Name, Func<FormatSample, LineParser?> Recognize)[] TextFormats =
    [
        ("w3c", W3cLog.Recognize),
        ("json", ServeLog.Recognize),
        ("json", JsonLines.Recognize),
        ("ltsv", LtsvLog.Recognize),
        ("alb", VendorFormat.Alb.Recognize),
        ("elb", VendorFormat.ClassicElb.Recognize),
        ("s3", VendorFormat.S3.Recognize),
        ("istio", VendorFormat.Istio.Recognize),
        ("envoy", VendorFormat.Envoy.Recognize),
        ("lancache", VendorFormat.Lancache.Recognize),
        ("haproxy", sample => sample.ParserIfRowsFit(context => new HaProxyLog(context, sample.Rows), share: 0)),
        ("clf", sample => sample.ParserIfRowsFit(context => new CommonLog(context, sample.Rows), share: 0)),
        ("squid", sample => sample.ParserIfRowsFit(context => new SquidLog(context), share: 0)),
        ("twitter", TwitterTrace.Recognize),
        ("csv", TableRecognizer.WithHeader),
        ("text", sample => sample.ParserIfRowsFit(context => new TimeIdSize(context), share: 0.5)),
        ("csv", TableRecognizer.WithoutHeader),
        ("keys", sample => sample.ParserIfRowsFit(context => new KeyList(context), share: 0.9)),
    ];

    public static IEnumerable<string> Names =>
        TextFormats.Select(format => format.Name).Distinct().Append(OracleGeneral.FormatName);

    public static EntryReader Open(string name, PeekStream content, TraceContext context)
    {
        var format = context.Options.Format;
        if (format != OracleGeneral.FormatName)
            content = LeadingZeros.Skip(content);
        var looksBinary = format is null && OracleGeneral.Recognizes(content.Head);

        // An empty file is read as no records, whatever its format.
        if (format == OracleGeneral.FormatName || looksBinary || content.Head.IsEmpty)
            return new OracleGeneral(name, content, context);

        var text = Decoding.ToNarrowText(content);
        if (format is null && !Decoding.IsText(text.Head))
        {
            const string Binary = OracleGeneral.FormatName;
            throw new BadInputException(
                $"it is not text, and does not look like {Binary}; if it is, say --format {Binary}"
            );
        }

        List<string> layers = [];
        if (JsonRecords.Recognize(text) is { } records)
        {
            layers.Add(records.Name);
            text = new PeekStream(records, Decoding.HeadBytes);
        }

        var unwrapped = UnwrappedText.Of(text, context.Options, Choose);
        layers.AddRange(unwrapped.Wrappers);
        var parser = Choose(unwrapped.Sample, context);
        return new LineEntryReader(name, unwrapped.Lines, parser, context) { Layers = layers };

        LineParser Choose(PeekStream lines, TraceContext trial) => ChooseParser(lines, trial, text.IsWhole);
    }

    private static LineParser ChooseParser(PeekStream text, TraceContext context, bool isWholeFile)
    {
        var format = context.Options.Format;
        var sample = new FormatSample(LineReader.PeekLines(text), context, IsFormatNamed: format is not null)
        {
            IsWholeFile = isWholeFile,
        };
        if (context.Options.LogFormat is { } logFormat)
            return Chosen(UserFormat.Name, UserFormat.CreateParser(logFormat, sample));

        foreach (var (name, recognize) in TextFormats)
        {
            var isAllowed = format is null || format == name;
            if (isAllowed && recognize(sample) is { } parser)
                return Chosen(name, parser);
        }

        // With only blank lines and comments to go by, assume the commonest format.
        if (sample.Rows.Count == 0)
            return new CommonLog(context, sample: []);

        // If the cause is a first line that never ends, reading it throws the better message.
        new LineReader(text).MoveNext();
        var known = string.Join(", ", Names);
        var cause = format is null ? $"the format is none of {known}" : $"it is not in the format {format}";
        throw sample.Error($"no usable line: {cause}. {(format is null ? UserFormat.Advice : "Leave out --format")}");

        LineParser Chosen(string name, LineParser parser)
        {
            context.NoteFormat(name, parser.Fields);
            return parser;
        }
    }
}
