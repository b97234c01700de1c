using HierCache.Proxy.Freshness;
using HierCache.Proxy.Slices;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Keys;

/// <summary>A client's request, as caches see it.</summary>
internal sealed record CacheRequest
{
    public CacheRequest(CacheKey key, IFields fields)
    {
        Key = key;
        Host = key.Host;
        Target = key.Target;
        Fields = fields;
        Directives = CacheControl.OfRequest(fields);
        HasAuthorization = fields["Authorization"] is not null;
        HasCookie = fields["Cookie"] is not null;
    }

    public CacheKey Key { get; init; }

    /// <summary>Only on the client's own silo. Other silos are told what it has made of the request.</summary>
    public Route Route { get; init; } = Route.None;

    /// <summary>How the key was made from the URL.</summary>
    public UrlRule UrlRule { get; init; } = UrlRule.AsAsked;

    /// <summary>What a route adds to the key from cookies and other fields. Null if nothing.</summary>
    /// <seealso cref="SlicePartition"/>
    public string? Partition { get; init; }

    /// <summary>The slice that it asks for, if any. Only on the client's silo: others go by the partition.</summary>
    public Slice? Slice { get; init; }

    /// <summary>
    /// The host that the client named. The origin is asked for this and <see cref="Target"/>, not the key.
    /// </summary>
    public string Host { get; init; }

    public string Target { get; init; }

    /// <summary>
    /// The fields as the origin would see them, so that a variant is found by the values that made it.
    /// </summary>
    public IFields Fields { get; init; }

    public CacheControl Directives { get; private init; }

    public bool HasAuthorization { get; init; }

    /// <summary>Whether the origin is sent a cookie that is not in the key.</summary>
    public bool HasCookie { get; init; }

    public bool IsSecure { get; init; }

    public bool IsHead { get; init; }

    /// <summary>
    /// When it arrived, in Unix seconds. Policies see this one time at every cache, as they do in a replay.
    /// </summary>
    public double Time { get; init; }

    /// <summary>The latest purge that the silo knew when it arrived.</summary>
    public long PurgeMark { get; init; }

    /// <summary>Whether its route lets it be given what the origin meant for nobody else.</summary>
    public bool OverrulesOrigin { get; init; }

    public CacheKey AskedUrl => IsKeyAsAsked ? Key : CacheKey.Of(Host, Target);

    public bool IsKeyAsAsked => Key.Host == Host && Key.Target == Target;

    /// <summary>Whether the origin may know who is asking.</summary>
    public bool IsPersonal => HasAuthorization || HasCookie;

    /// <summary>Whether it may wait for another client's fetch, and let others wait for its own.</summary>
    public bool MayCollapse =>
        !HasAuthorization && !Directives.Has(Directive.NoCache | Directive.OnlyIfCached) && Directives.MaxAge != 0;

    /// <summary>The store key of a response to it that has no <c>Vary</c>.</summary>
    public ulong BaseKey => Variant.BaseKey(Key, IsSecure, IsHead);

    /// <summary>The same request, but no copy and no other's fetch may answer it without the origin's word.</summary>
    public CacheRequest AsNoCache() => this with { Directives = Directives.With(Directive.NoCache) };

    /// <summary>The same request, for which every copy is fresh. A slice is as fresh as its manifest.</summary>
    public CacheRequest AtAnyAge() => this with { Directives = Directives.ForAnyAge() };

    public CacheRequest WithoutDirectives() => this with { Directives = CacheControl.None };
}
