using HierCache.Grains.Replay;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Tree;
using Microsoft.Extensions.Primitives;

namespace HierCache.Grains.Serving;

/// <summary>Turns the proxy's values into the messages that carry them between silos, and back.</summary>
internal static class Wire
{
    public static RequestMessage ToMessage(this CacheRequest request)
    {
        var fields = ToLines((Fields)request.Fields);
        return new RequestMessage(
            request.Key.Host,
            request.Key.Target,
            request.IsSecure,
            request.IsHead,
            fields,
            request.Time,
            request.PurgeMark,
            request.Directives.Has(Directive.NoCache)
        );
    }

    public static CacheRequest ToRequest(this RequestMessage message)
    {
        var request = new CacheRequest(CacheKey.Of(message.Host, message.Target), ToFields(message.Fields))
        {
            IsSecure = message.IsSecure,
            IsHead = message.IsHead,
            Time = message.Time,
            PurgeMark = message.PurgeMark,
        };
        return message.IsNoCache ? request.AsNoCache() : request;
    }

    public static HeadMessage ToMessage(this ResponseHead head)
    {
        var (isSecure, isHeadOnly, names, values) = head.Variant;
        var (requested, answered, hadAuthorization, hadCookie, purgeMark, bodyId) = head.Exchange;
        var variant = new VariantMessage(isSecure, isHeadOnly, names, values);
        var exchange = new ExchangeMessage(
            requested,
            answered,
            hadAuthorization,
            hadCookie,
            purgeMark,
            bodyId,
            head.Exchange.IsInvalidated,
            head.Exchange.ExpiredAt
        );
        return new HeadMessage(
            head.Key.Host,
            head.Key.Target,
            variant,
            head.Status,
            ToLines(head.Fields),
            exchange,
            head.FetchSeconds
        );
    }

    public static ResponseHead ToHead(this HeadMessage message)
    {
        var (isSecure, isHeadOnly, names, values) = message.Variant;
        var (requested, answered, hadAuthorization, hadCookie, purgeMark, bodyId, isInvalidated, expiredAt) =
            message.Exchange;
        var key = CacheKey.Of(message.Host, message.Target);
        var variant = new Variant(isSecure, isHeadOnly, names, values);
        var exchange = new Exchange(requested, answered, hadAuthorization, hadCookie, purgeMark, bodyId)
        {
            IsInvalidated = isInvalidated,
            ExpiredAt = expiredAt,
        };
        return new ResponseHead(key, variant, message.Status, ToFields(message.Fields), exchange)
        {
            FetchSeconds = message.FetchSeconds,
        };
    }

    public static PurgeMessage ToMessage(this Purge purge) =>
        new($"{purge.Kind}", purge.Host, purge.Value, purge.IsSoft);

    public static Purge ToPurge(this PurgeMessage message) =>
        new(Enum.Parse<PurgeKind>(message.Kind), message.Host, message.Value, message.IsSoft);

    public static PurgePageMessage ToMessage(this PurgePage page) =>
        new(page.After, Array.ConvertAll(page.Purges, ToMessage), page.Latest);

    public static PurgePage ToPage(this PurgePageMessage message) =>
        new(message.After, Array.ConvertAll(message.Purges, ToPurge), message.Latest);

    public static FetchName ToName(this FetchId fetch) => new(fetch.Silo, fetch.Key, fetch.Number);

    public static FetchId ToId(this FetchName fetch) => new(fetch.Silo, fetch.Key, fetch.Number);

    public static DigestUpdates ToMessage(this DigestBatch batch) => new(batch.Cache, batch.First, batch.Updates);

    public static DigestBatch ToBatch(this DigestUpdates message) => new(message.Cache, message.First, message.Updates);

    private static FieldLines ToLines(Fields fields)
    {
        var lines = new List<string>(2 * fields.All.Length);
        foreach (var field in fields.All)
        {
            foreach (var line in field.Lines)
                lines.AddRange(field.Name, line!);
        }

        return new FieldLines([.. lines]);
    }

    private static Fields ToFields(FieldLines message)
    {
        var lines = message.NamesAndLines;
        var fields = new List<Field>(lines.Length / 2);
        for (var index = 0; index < lines.Length; index += 2)
        {
            var name = StringPool.Share(lines[index]);
            if (fields is [.., var last] && last.Name == name)
                fields[^1] = new Field(name, StringValues.Concat(last.Lines, lines[index + 1]));
            else
                fields.Add(new Field(name, StringPool.Share(lines[index + 1])));
        }

        return new Fields([.. fields]);
    }
}
