namespace HierCache.Workloads.Traces.Formats;

/// <summary>Squid's native log: <c>time elapsed client result/status bytes method URL ...</c>.</summary>
internal sealed class SquidLog(TraceContext context) : LineParser
{
    public override Traits Traits => Traits.Sizes | Traits.Times | Traits.Clients;

    public override Skip Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var time = Values.TakeWord(ref line);
        var elapsed = Values.TakeWord(ref line);
        var client = Values.TakeWord(ref line);
        var result = Values.TakeWord(ref line);
        var size = Values.TakeWord(ref line);
        var method = Values.TakeWord(ref line);
        var url = Values.TakeWord(ref line);
        var slash = result.IndexOf((byte)'/');

        // A line that ends at the URL may have been cut inside it.
        if (
            line.IsEmpty
            || slash < 1
            || !Values.TryStatus(result[(slash + 1)..], out entry.Status)
            || !Values.TrySize(elapsed, out _)
            || !Values.TrySize(size, out entry.Size)
            || !context.Times.TryParse(time, out entry.Time)
        )
            return Skip.Malformed;

        entry.Key = ObjectKey.OfUrl([], url);
        entry.Client = ObjectKey.OfClient(client);
        return Values.IsGet(method) ? Skip.None : Skip.Method;
    }
}
