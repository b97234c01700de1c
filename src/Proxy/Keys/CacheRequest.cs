using HierCache.Caching;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Keys;

/// <summary>
/// What a URL names. This is the one key of serving: lookups, collapsing and purges all go by it. <c>Key</c> is its
/// hash, the same that a replay of the access log gives it.
/// </summary>
internal readonly record struct Resource(string Host, string Target, ulong Key)
{
    /// <summary>A store's key for a response that has no <c>Vary</c>.</summary>
    public ulong KeyFor(bool isSecure) => isSecure ? SplitMix.Hash(Key, 443) : Key;

    public override int GetHashCode() => Key.GetHashCode();

    public override string ToString() => Host + Target;
}

/// <summary>A client's GET, as caches see it.</summary>
internal sealed class CacheRequest
{
    public CacheRequest(Resource resource, bool isSecure, IFields fields)
    {
        Resource = resource;
        IsSecure = isSecure;
        Fields = fields;
        var control = fields["Cache-Control"];
        Directives = CacheControl.Parse(control ?? (fields["Pragma"] is "no-cache" ? "no-cache" : null));
        IsAuthorized = fields["Authorization"] is not null;
    }

    public Resource Resource { get; }

    /// <summary>An origin may answer http and https differently, so the scheme is part of a variant.</summary>
    public bool IsSecure { get; }

    public IFields Fields { get; }

    public CacheControl Directives { get; }

    public bool IsAuthorized { get; }

    /// <summary>Whether it may wait for another client's fetch, and let others wait for its own.</summary>
    public bool MayCollapse => !IsAuthorized && !Directives.Has("no-cache") && Directives.Seconds("max-age") != 0;

    /// <summary>A field's value for comparing variants. Only fields whose syntax is known are normalised (RFC 9111 section 4.1).</summary>
    public string? Selector(string name) =>
        Fields[name] is { } value && name is "accept-encoding" or "accept-language"
            ? string.Join(
                ',',
                Messages.Fields.ListOf(value.Replace(" ", "").ToLowerInvariant()).Order(StringComparer.Ordinal)
            )
            : Fields[name];
}
