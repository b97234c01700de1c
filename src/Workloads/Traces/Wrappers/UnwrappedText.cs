using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>Chooses the format of a text by its head, or throws an error for the user.</summary>
internal delegate LineParser ParserChooser(PeekStream text, TraceContext context);

/// <summary>A text without the wrappers around its lines.</summary>
/// <param name="Lines">If there were none, the text itself, so that a plain log pays nothing for each line.</param>
/// <param name="Sample">The lines to choose its format by.</param>
/// <param name="Wrappers">Their names, outermost first.</param>
internal sealed record UnwrappedText(PeekStream Lines, PeekStream Sample, IReadOnlyList<string> Wrappers)
{
    public static UnwrappedText Of(PeekStream text, TraceOptions options, ParserChooser chooseParser)
    {
        var search = new WrapperSearch(text);
        if (search.Found.Count == 0)
            return new UnwrappedText(text, text, []);

        // Start-up messages, or one long line, may fill the usual head.
        if (!search.HasRequests && !text.IsWhole)
        {
            text = new PeekStream(text, LineReader.MaxLineBytes);
            search = new WrapperSearch(text);
        }

        var depth = BestDepth(search, options, chooseParser);
        var wrappers = search.Found[..depth];
        foreach (var wrapper in wrappers)
            text = new PeekStream(new UnwrappedLines(text, wrapper), Decoding.HeadBytes);

        var sample = depth == 0 ? text : TextOf(search.SampleAt(depth));
        return new UnwrappedText(text, sample, wrappers.ConvertAll(wrapper => wrapper.Name));
    }

    /// <summary>
    /// How many wrappers to take off for the lines to read best. Looks are not enough: a log's own lines may begin with
    /// a time, or have a field named <c>message</c>.
    /// </summary>
    private static int BestDepth(WrapperSearch search, TraceOptions options, ParserChooser chooseParser)
    {
        // If no depth can be read, the error is to show the lines that --columns and the like would describe.
        var bestDepth = search.Found.FindLastIndex(wrapper => wrapper.IsCertain) + 1;
        var best = default(Fit);
        for (var depth = 0; depth <= search.Found.Count; depth++)
        {
            var lines = search.SampleAt(depth);
            var fit = Fit.Of(lines, () => chooseParser(TextOf(lines), new TraceContext(options)));
            if (!fit.Beats(best))
                continue;
            best = fit;
            bestDepth = depth;
        }

        return bestDepth;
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
