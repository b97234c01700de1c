using HierCache.Workloads.Traces.Columns;
using HierCache.Workloads.Traces.Responses;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>Squid's native log: <c>time elapsed client result/status bytes method URL ...</c>.</summary>
internal sealed class SquidLog(TraceContext context) : LineParser
{
    public override Traits Traits => Traits.Sizes | Traits.Times | Traits.Clients | Traits.Responses;

    public override IReadOnlyDictionary<Field, string> Fields =>
        new Dictionary<Field, string>
        {
            [Field.Key] = "URL",
            [Field.Size] = "bytes",
            [Field.Time] = "time",
            [Field.Client] = "remote host",
            [Field.Method] = "method",
            [Field.Status] = "status",
            [Field.CacheStatus] = "result code",
        };

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var time = LogText.TakeWord(ref line);
        var elapsed = LogText.TakeWord(ref line);
        var client = LogText.TakeWord(ref line);
        var result = LogText.TakeWord(ref line);
        var size = LogText.TakeWord(ref line);
        var method = LogText.TakeWord(ref line);
        var url = LogText.TakeWord(ref line);

        // A line that ends at the URL may have been cut inside it.
        if (line.IsEmpty)
            return SkipReason.Malformed;

        var slash = result.IndexOf((byte)'/');
        if (slash < 1 || !LogText.TryStatus(result[(slash + 1)..], out entry.Status))
            return SkipReason.Malformed;
        if (!LogText.TrySize(elapsed, out _) || !LogText.TrySize(size, out entry.Size))
            return SkipReason.Malformed;
        if (!context.Times.TryParse(time, out entry.Time))
            return SkipReason.Malformed;
        if (!LogText.IsGet(method))
            return SkipReason.Method;

        context.SetKey(ref entry, [], url);
        entry.Client = ObjectKey.OfClient(client);
        CacheStatuses.Parse(result[..slash]).ApplyTo(ref entry);

        // With log_mime_hdrs, the headers follow.
        if (entry.Status == 206)
            entry.Range = CommonLogExtras.FindRange(line);
        return SkipReason.None;
    }
}
