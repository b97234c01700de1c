using System.Collections.Concurrent;
using HierCache.Grains.Replay;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Tree;
using HierCache.Scenarios.Http;
using Microsoft.Extensions.Primitives;

namespace HierCache.Grains.Serving;

/// <summary>Turns the proxy's values into the messages that carry them between silos, and back.</summary>
internal static class Wire
{
    // So that the copies of one route share one rule. There are as many as the silos' routes have had.
    private static readonly ConcurrentDictionary<(string Ignored, bool Sorts, bool KeepsHost), UrlRule> UrlRules = new()
    {
        [("", false, true)] = UrlRule.AsAsked,
    };

    public static RequestMessage ToMessage(this CacheRequest request)
    {
        var traits = new RequestTraits(
            request.HasAuthorization,
            request.HasCookie,
            IgnoresDirectives: request.Route.Ignores(Ignorable.RequestCacheControl),
            request.OverrulesOrigin,
            IsNoCache: request.Directives.Has(Directive.NoCache)
        );
        return new RequestMessage(
            request.Host,
            request.Target,
            ToKeying(request.UrlRule, request.Partition),
            request.IsSecure,
            request.IsHead,
            ToLines((Fields)request.Fields),
            request.Time,
            request.PurgeMark,
            traits
        );
    }

    public static CacheRequest ToRequest(this RequestMessage message)
    {
        var rule = ToUrlRule(message.Keying);
        var key = CacheKey.Of(rule.HostOf(message.Host), rule.TargetOf(message.Target));
        var request = new CacheRequest(key, ToFields(message.Fields))
        {
            Host = message.Host,
            Target = message.Target,
            UrlRule = rule,
            Partition = message.Keying.Partition,
            HasAuthorization = message.Traits.HasAuthorization,
            HasCookie = message.Traits.HasCookie,
            OverrulesOrigin = message.Traits.OverrulesOrigin,
            IsSecure = message.IsSecure,
            IsHead = message.IsHead,
            Time = message.Time,
            PurgeMark = message.PurgeMark,
        };
        if (message.Traits.IgnoresDirectives)
            request = request.WithoutDirectives();
        if (SlicePartition.IsSlice(request.Partition))
            return request.AtAnyAge();
        return message.Traits.IsNoCache ? request.AsNoCache() : request;
    }

    public static HeadMessage ToMessage(this ResponseHead head)
    {
        var (isSecure, isHeadOnly, names, values) = head.Variant;
        var keying = ToKeying(head.Variant.UrlRule, head.Variant.Partition);
        return new HeadMessage(
            head.Key.Host,
            head.Key.Target,
            new VariantMessage(isSecure, isHeadOnly, names, values, keying, head.Variant.IsOfOtherUrl),
            head.Status,
            ToLines(head.Fields),
            ToMessage(head.Exchange),
            head.FetchSeconds
        );
    }

    public static ResponseHead ToHead(this HeadMessage message)
    {
        var (isSecure, isHeadOnly, names, values, keying, isOfOtherUrl) = message.Variant;
        var key = CacheKey.Of(message.Host, message.Target);
        var variant = new Variant(isSecure, isHeadOnly, names, values)
        {
            UrlRule = ToUrlRule(keying),
            Partition = keying.Partition,
            IsOfOtherUrl = isOfOtherUrl,
        };
        return new ResponseHead(key, variant, message.Status, ToFields(message.Fields), ToExchange(message.Exchange))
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

    private static KeyingMessage ToKeying(UrlRule rule, string? partition) =>
        new(rule.IgnoredParameters, rule.SortsQuery, rule.KeepsHost, partition);

    private static UrlRule ToUrlRule(KeyingMessage keying) =>
        UrlRules.GetOrAdd((keying.IgnoredParameters, keying.SortsQuery, keying.KeepsHost), rule => new UrlRule(
            rule.Ignored,
            rule.Sorts,
            rule.KeepsHost
        ));

    private static ExchangeMessage ToMessage(Exchange exchange) =>
        new(
            exchange.Requested,
            exchange.Answered,
            exchange.HadAuthorization,
            exchange.HadCookie,
            exchange.PurgeMark,
            exchange.BodyId,
            exchange.IsInvalidated,
            exchange.ExpiredAt,
            exchange.RouteLifetime.Ttl,
            exchange.RouteLifetime.IgnoresOrigin
        );

    private static Exchange ToExchange(ExchangeMessage message) =>
        new(
            message.Requested,
            message.Answered,
            message.HadAuthorization,
            message.HadCookie,
            message.PurgeMark,
            message.BodyId
        )
        {
            IsInvalidated = message.IsInvalidated,
            ExpiredAt = message.ExpiredAt,
            RouteLifetime = new RouteLifetime(message.RouteTtl, message.IgnoresOrigin),
        };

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
