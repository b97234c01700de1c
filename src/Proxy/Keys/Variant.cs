using System.IO.Hashing;
using System.Runtime.InteropServices;
using HierCache.Caching;
using HierCache.Proxy.Messages;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Keys;

/// <summary>Which of a URL's responses this is (RFC 9111 section 4.1).</summary>
/// <param name="IsSecure">An origin may answer http and https differently.</param>
/// <param name="IsHeadOnly">The answer to a HEAD has no body, so it serves only other HEADs.</param>
/// <param name="Names">The fields that <c>Vary</c> lists, in lower case.</param>
/// <param name="Values">The request's values of those fields.</param>
internal readonly record struct Variant(bool IsSecure, bool IsHeadOnly, string[] Names, string?[] Values)
{
    /// <summary>
    /// That of the request that fetched it. A purge of a URL goes by it, whatever the routes are by then.
    /// </summary>
    public UrlRule UrlRule { get; init; } = UrlRule.AsAsked;

    /// <summary>Whether it was fetched by another URL than its key.</summary>
    public bool IsOfOtherUrl { get; init; }

    /// <summary>See <see cref="CacheRequest.Partition"/>.</summary>
    public string? Partition { get; init; }

    /// <summary>Whether its URL and scheme are all that tell it from others.</summary>
    public bool IsPlain => Names.Length == 0 && Partition is null;

    public static Variant Of(CacheRequest request, string? vary)
    {
        var names = Fields.SplitList(vary?.ToLowerInvariant());
        return new Variant(request.IsSecure, request.IsHead, names, ValuesOf(request, names))
        {
            UrlRule = request.UrlRule,
            Partition = request.Partition,
            IsOfOtherUrl = !request.IsKeyAsAsked,
        };
    }

    /// <summary>The store key of a response with no <c>Vary</c>. For a plain GET it is the URL's own hash.</summary>
    public static ulong BaseKey(CacheKey key, bool isSecure, bool isHeadOnly)
    {
        var kind = (isSecure ? 1UL : 0) | (isHeadOnly ? 2UL : 0);
        return kind == 0 ? key.Hash : SplitMix.Hash(key.Hash, kind);
    }

    /// <summary>Every base key that a URL can have.</summary>
    public static ulong[] BaseKeys(CacheKey key) =>
        [BaseKey(key, false, false), BaseKey(key, true, false), BaseKey(key, false, true), BaseKey(key, true, true)];

    public static ulong InPartition(ulong key, string? partition) => partition is null ? key : Mix(key, partition);

    public ulong BaseKey(CacheKey key) => BaseKey(key, IsSecure, IsHeadOnly);

    /// <summary>What a cache's store knows this variant by.</summary>
    public ulong StoreKey(CacheKey key)
    {
        var hash = InPartition(BaseKey(key), Partition);
        foreach (var value in Values)
            hash = Mix(hash, value);
        return hash;
    }

    /// <summary>The store key of the variant that this request would select under the same <c>Vary</c>.</summary>
    public ulong StoreKeyFor(CacheRequest request)
    {
        var hash = InPartition(BaseKey(request.Key), request.Partition);
        foreach (var name in Names)
            hash = Mix(hash, ValueOf(request, name));
        return hash;
    }

    public bool Matches(CacheRequest request)
    {
        if (IsSecure != request.IsSecure || (IsHeadOnly && !request.IsHead) || Partition != request.Partition)
            return false;

        // Under another rule, one key is no sign of one resource, and a purge of the one URL would miss the other.
        if (UrlRule != request.UrlRule && (IsOfOtherUrl || !request.IsKeyAsAsked))
            return false;

        for (var index = 0; index < Names.Length; index++)
        {
            if (Values[index] != ValueOf(request, Names[index]))
                return false;
        }

        return true;
    }

    private static string?[] ValuesOf(CacheRequest request, string[] names) =>
        names.Length == 0 ? [] : Array.ConvertAll(names, name => ValueOf(request, name));

    // Only a field whose syntax is known may be normalised. Accept-Encoding already is, on its way to the origin.
    private static string? ValueOf(CacheRequest request, string name)
    {
        var value = request.Fields[name];
        if (value is null || name != "accept-language")
            return value;

        var languages = Fields.SplitList(value.Replace(" ", "").ToLowerInvariant());
        return string.Join(',', languages.Order(StringComparer.Ordinal));
    }

    private static ulong Mix(ulong hash, string? value) =>
        SplitMix.Hash(hash, value is null ? 0 : XxHash3.HashToUInt64(MemoryMarshal.AsBytes(value.AsSpan())));
}
