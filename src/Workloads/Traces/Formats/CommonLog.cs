namespace HierCache.Workloads.Traces.Formats;

/// <summary>
/// The Common and Combined logs of Apache, nginx and Varnish:
/// <c>[vhost] client ident user [time] "request" status bytes [anything]</c>.
/// </summary>
internal sealed class CommonLog(TraceContext context) : LineParser
{
    public override Traits Traits => Traits.Sizes | Traits.Times | Traits.Clients;

    public override Skip Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var timeEnd = line.IndexOf((byte)'"');
        var head = timeEnd < 0 ? [] : Values.Trim(line[..timeEnd]);
        var timeStart = head.LastIndexOf((byte)'[');
        if (timeStart < 1 || head[^1] != ']' || !context.Times.TryParse(head[(timeStart + 1)..^1], out entry.Time))
            return Skip.Malformed;

        var rest = line[(timeEnd + 1)..];
        var requestEnd = EndOfRequest(rest);
        if (requestEnd < 0)
            return Skip.Malformed;
        var target = Values.TargetOf(rest[..requestEnd], out var method);
        rest = rest[(requestEnd + 1)..];
        if (
            !Values.TryStatus(Values.TakeWord(ref rest), out entry.Status)
            || Values.TakeWord(ref rest) is not { IsEmpty: false } size
            || !Values.TrySize(size, out entry.Size)
        )
            return Skip.Malformed;
        if (!Values.IsGet(method))
            return Skip.Method;

        entry.Client = ObjectKey.OfClient(ClientOf(head[..timeStart], out var host));
        entry.Key = ObjectKey.OfUrl(host, target);
        return target.IsEmpty ? Skip.Malformed : Skip.None;
    }

    // Old servers did not escape quotes in a URL, so the request ends at the first quote that a status follows.
    private static int EndOfRequest(ReadOnlySpan<byte> text)
    {
        for (int at = 0, found; (found = text[at..].IndexOf((byte)'"')) >= 0; at++)
        {
            at += found;
            var after = text[(at + 1)..];
            if (
                (at == 0 || text[at - 1] != '\\' || (at > 1 && text[at - 2] == '\\'))
                && after is [(byte)' ' or (byte)'\t', ..]
                && Values.TakeWord(ref after) is [>= (byte)'0' and <= (byte)'9', _, _]
            )
                return at;
        }

        return -1;
    }

    // A virtual host may stand before the client. So may a syslog prefix or a list of forwarders, which are neither.
    private static ReadOnlySpan<byte> ClientOf(ReadOnlySpan<byte> words, out ReadOnlySpan<byte> host)
    {
        host = [];
        var first = Values.TakeWord(ref words);
        var client = first;
        for (var count = 1; Values.TakeWord(ref words) is { IsEmpty: false } word; count++)
        {
            if (word is [(byte)'-'])
            {
                if (count == 2 && !Values.Trim(words).IsEmpty && first[^1] is not ((byte)',' or (byte)':'))
                    host = first;
                return count == 2 && host.IsEmpty && first[^1] != ':' ? first : client;
            }

            client = word;
        }

        return first;
    }
}
