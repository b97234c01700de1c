using System.Text;
using System.Text.Json;
using HierCache.Caching;
using HierCache.Caching.Freshness;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>The log of <c>serve --access-log</c>. One file may have the lines of several releases.</summary>
internal sealed class ServeLog(TraceContext context) : LineParser
{
    // That of a plain response, since 0 would mean that the log does not show it.
    private const ulong PlainVariant = ulong.MaxValue;

    public override Traits Traits =>
        Traits.Sizes | Traits.Times | Traits.Clients | Traits.Sites | Traits.Responses | Traits.Ttls;

    public override IReadOnlyDictionary<Field, string> Fields =>
        new Dictionary<Field, string>
        {
            [Field.Key] = "url",
            [Field.Host] = "host",
            [Field.Size] = "bytes",
            [Field.Time] = "time",
            [Field.Client] = "client",
            [Field.Edge] = "edge",
            [Field.Status] = "status",
            [Field.CacheStatus] = "cacheStatus",
            [Field.Ttl] = "lifetime",
        };

    /// <summary>With <c>--columns</c> it is read like any JSON.</summary>
    public static LineParser? Recognize(FormatSample sample)
    {
        var hasOwnField = sample.Rows.Take(3).Any(row => row.AsSpan().IndexOf("\"objectSize\":"u8) >= 0);
        if (!hasOwnField || sample.Context.Options.MapsColumns)
            return null;
        return sample.Rows.Take(3).Any(row => TryRead(row) is not null) ? new ServeLog(sample.Context) : null;
    }

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        if (TryRead(line) is not { } served)
            return SkipReason.Malformed;
        if (served.Method != "GET" && served.Purge is null)
            return SkipReason.Method;

        context.SetKey(ref entry, Encoding.UTF8.GetBytes(served.Host), Encoding.UTF8.GetBytes(served.Url));
        entry.Served = served;
        entry.Time = served.Time;
        if (served.Purge is not null)
            return SkipReason.None;

        entry.Status = served.Status;
        entry.Size = served.Bytes;
        entry.Client = ObjectKey.OfClient(Encoding.UTF8.GetBytes(served.Client ?? ""));
        entry.Site = context.SiteId(Encoding.UTF8.GetBytes(served.Edge));
        entry.Result = ResultOf(served);
        entry.Ttl = TtlOf(served);
        entry.IsTtlStated = entry.Ttl.IsKnown && served.TakesTtl != true;
        if (served.Lifetime is not null)
            entry.Variant = served.Variant ?? PlainVariant;
        if (served.Slices is { } slices)
            entry.Range = LoggedRange.Parse(Encoding.UTF8.GetBytes(slices));
        return SkipReason.None;
    }

    private static AccessLine? TryRead(ReadOnlySpan<byte> line)
    {
        try
        {
            var served = JsonSerializer.Deserialize(line, AccessLineJson.Default.AccessLine);
            var hasSizes = served is { Bytes: >= 0 and <= Request.MaxSize, ObjectSize: >= 0 and <= Request.MaxSize };
            var hasNullTag = served?.Tags?.Any(tag => tag is null) == true;
            return hasSizes && !hasNullTag ? served : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static Ttl TtlOf(AccessLine served) =>
        served switch
        {
            { Lifetime: { } seconds } => Ttl.OfStored(seconds),
            { Result: null, ObjectSize: > 0 } => default,
            _ => Ttl.Uncacheable,
        };

    private static LoggedResult ResultOf(AccessLine served)
    {
        var status = served.CacheStatus ?? "";
        var askedOrigin = served.AskedOrigin ?? !(status.Contains("; hit") || status.Contains("; collapsed"));
        if (!askedOrigin)
            return LoggedResult.Hit;
        return served.Result == "stale" || status.Contains("fwd=stale") ? LoggedResult.Expired : LoggedResult.Miss;
    }
}
