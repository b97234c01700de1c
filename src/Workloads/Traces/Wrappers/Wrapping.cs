using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>The wrappers around the lines of a file, outermost first.</summary>
internal sealed class Wrapping(IReadOnlyList<Wrapper> wrappers)
{
    private const int MaxDepth = 6;

    // Start-up messages may fill the usual head of a file.
    private const int UnwrappedHeadBytes = 4 * Decoding.HeadBytes;

    /// <summary>Each makes a wrapper that the lines may have. Several begin with a time; the strictest come first.</summary>
    private static readonly Func<List<byte[]>, Wrapper?>[] Kinds =
    [
        JsonEnvelope.For,
        _ => new KubectlPrefix(),
        _ => new ComposePrefix(),
        _ => new CriPrefix(),
        _ => new FluentPrefix(),
        _ => new SyslogPrefix(),
        _ => new TimestampPrefix(),
    ];

    public IEnumerable<string> Names => wrappers.Select(wrapper => wrapper.Name);

    /// <summary>
    /// Takes off all that looks like a wrapper, and then finds the depth at which the lines read best. Looks are not
    /// enough: a log's own lines may begin with a time, or have a field named <c>message</c>.
    /// </summary>
    public static Wrapping Recognize(
        PeekStream text,
        TraceOptions options,
        Func<PeekStream, TraceContext, LineParser> chooseParser
    )
    {
        List<Wrapper> found = [];
        List<List<byte[]>> linesAtDepth = [LineReader.PeekLines(text)];
        while (found.Count < MaxDepth && KindOf(linesAtDepth[^1]) is { } kind)
        {
            // The sample goes through a wrapper of its own, because a wrapper remembers parts of lines.
            var outer = linesAtDepth[^1];
            var spare = kind(outer)!;
            found.Add(kind(outer)!);
            linesAtDepth.Add(outer.ConvertAll(line => spare.Unwrap(line).ToArray()));
        }

        if (found.Count == 0)
            return new Wrapping([]);

        var fits = linesAtDepth.Select((lines, depth) => Try(depth == 0 ? lines : RequestLines.Among(lines)));
        var depth = BestDepth([.. fits]) ?? found.FindLastIndex(wrapper => wrapper.IsCertain) + 1;
        return new Wrapping(found[..depth]);

        Fit Try(List<byte[]> lines) => Fit.Of(lines, () => chooseParser(TextOf(lines), new TraceContext(options)));
    }

    /// <summary>With no wrappers, this is the text itself, so a plain log pays nothing for each line.</summary>
    public PeekStream Unwrap(PeekStream text) =>
        wrappers.Aggregate(text, (outer, wrapper) => new PeekStream(new UnwrappedLines(outer, wrapper), UnwrappedHeadBytes));

    /// <summary>The lines to recognise the format by. A wrapped log comes mixed with other output.</summary>
    public PeekStream SampleOf(PeekStream unwrapped) =>
        wrappers.Count == 0 ? unwrapped : TextOf(RequestLines.Among(LineReader.PeekLines(unwrapped)));

    private static Func<List<byte[]>, Wrapper?>? KindOf(List<byte[]> lines)
    {
        var requests = RequestLines.Among(lines).FindAll(line => line.Length > 0);
        return Array.Find(Kinds, kind => kind(lines) is { } wrapper && CountWrapped(wrapper) > requests.Count / 4);

        int CountWrapped(Wrapper wrapper) => requests.Count(line => wrapper.TryUnwrap(line, out _));
    }

    /// <summary>Null if no line can be read at any depth.</summary>
    private static int? BestDepth(List<Fit> fits)
    {
        var best = 0;
        for (var depth = 1; depth < fits.Count; depth++)
        {
            if (fits[depth].Beats(fits[best]))
                best = depth;
        }

        return fits[best].Readable > 0 ? best : null;
    }

    private static PeekStream TextOf(List<byte[]> lines)
    {
        var text = new MemoryStream();
        foreach (var line in lines)
        {
            text.Write(line);
            text.WriteByte((byte)'\n');
        }

        text.Position = 0;
        return new PeekStream(text, (int)text.Length + 1);
    }
}
