using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>
/// The Common and Combined logs of Apache, nginx and Varnish:
/// <c>[vhost] client ident user [time] "request" status bytes [anything]</c>.
/// </summary>
internal sealed class CommonLog(TraceContext context) : LineParser
{
    private static readonly string[] CombinedHeaders = ["referer", "user-agent"];

    private readonly Cells _cells = new();

    public override Traits Traits => Traits.Sizes | Traits.Times | Traits.Clients | Traits.Responses;

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var openQuote = line.IndexOf((byte)'"');
        if (openQuote < 0)
            return SkipReason.Malformed;

        var beforeRequest = LogText.Trim(line[..openQuote]);
        var openBracket = beforeRequest.LastIndexOf((byte)'[');
        if (openBracket < 1 || beforeRequest[^1] != ']')
            return SkipReason.Malformed;
        if (!context.Times.TryParse(beforeRequest[(openBracket + 1)..^1], out entry.Time))
            return SkipReason.Malformed;

        var rest = line[(openQuote + 1)..];
        var closeQuote = EndOfRequest(rest);
        if (closeQuote < 0)
            return SkipReason.Malformed;
        var target = LogText.TargetOf(rest[..closeQuote], out var method);

        rest = rest[(closeQuote + 1)..];
        var status = LogText.TakeWord(ref rest);
        var size = LogText.TakeWord(ref rest);
        if (!LogText.TryStatus(status, out entry.Status))
            return SkipReason.Malformed;
        if (size.IsEmpty || !LogText.TrySize(size, out entry.Size))
            return SkipReason.Malformed;
        if (!LogText.IsGet(method))
            return SkipReason.Method;

        var client = ClientOf(beforeRequest[..openBracket], out var host);
        entry.Client = ObjectKey.OfClient(client);
        context.SetKey(ref entry, host, target);
        if (entry.Request is { Headers.Length: > 0 } request)
            ReadHeaders(rest, request.Headers);
        return target.IsEmpty ? SkipReason.Malformed : SkipReason.None;
    }

    // A Combined log goes on with these two, each in quotes.
    private void ReadHeaders(ReadOnlySpan<byte> rest, string?[] values)
    {
        if (!LogText.Trim(rest).StartsWith((byte)'"') || !_cells.Split(rest, (byte)' '))
            return;

        foreach (var (index, name) in context.Headers.Index())
        {
            var cell = Array.IndexOf(CombinedHeaders, name);
            if (cell >= 0 && cell < _cells.Count)
                values[index] = LoggedRequest.HeaderValue(_cells[cell]);
        }
    }

    // Old servers did not escape quotes in a URL, so the request ends at the first quote that a status follows.
    private static int EndOfRequest(ReadOnlySpan<byte> text)
    {
        var start = 0;
        while (true)
        {
            var distance = text[start..].IndexOf((byte)'"');
            if (distance < 0)
                return -1;

            var quote = start + distance;
            if (!EndsWithEscape(text[..quote]) && StartsWithStatus(text[(quote + 1)..]))
                return quote;
            start = quote + 1;
        }
    }

    // Two backslashes are an escaped backslash, and escape nothing after them.
    private static bool EndsWithEscape(ReadOnlySpan<byte> text) =>
        text is [.., (byte)'\\'] and not [.., (byte)'\\', (byte)'\\'];

    private static bool StartsWithStatus(ReadOnlySpan<byte> text) =>
        text is [(byte)' ' or (byte)'\t', ..] && LogText.TakeWord(ref text) is [>= (byte)'0' and <= (byte)'9', _, _];

    /// <summary>
    /// Finds the client among the words before the time. It is the word before the first dash, which is the ident. With
    /// no dash, it is the first word.
    /// </summary>
    private static ReadOnlySpan<byte> ClientOf(ReadOnlySpan<byte> words, out ReadOnlySpan<byte> host)
    {
        host = [];
        var first = LogText.TakeWord(ref words);
        var beforeDash = first;
        var wordsBeforeDash = 1;
        while (true)
        {
            var word = LogText.TakeWord(ref words);
            if (word.IsEmpty)
                return first;
            if (word is [(byte)'-'])
                break;
            beforeDash = word;
            wordsBeforeDash++;
        }

        // With two words before the dash, it depends on the first: a syslog prefix ends in a colon, and a list of
        // forwarders, whose first is the client, has commas. If nothing follows the dash, it was the user.
        if (wordsBeforeDash != 2 || first[^1] == ':')
            return beforeDash;
        if (first[^1] == ',' || LogText.Trim(words).IsEmpty)
            return first;

        host = first;
        return beforeDash;
    }
}
