using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Routing;
using HierCache.Proxy.Slices;
using HierCache.Proxy.Tree;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Diagnostics;

/// <summary>Why a URL is or is not cached. The properties are the fields of <c>explain --json</c>.</summary>
/// <param name="Key">What its copies are stored and purged by.</param>
/// <param name="Origin">Where its misses go. Null if no origin is set for its host.</param>
/// <param name="Copies">The copies in all caches.</param>
/// <param name="NotStored">The latest responses that were not stored, newest first.</param>
/// <param name="Unreached">The silos that did not answer.</param>
internal sealed record Explanation(
    string Key,
    string? Origin,
    IReadOnlyList<ExplainedCopy> Copies,
    IReadOnlyList<ExplainedRefusal> NotStored,
    IReadOnlyList<string> Unreached
)
{
    // A Vary on something like a cookie can make thousands.
    private const int MaxCopiesPerCache = 20;

    /// <summary>The path in the scenario of the route that a GET with no cookie or other field takes, if any.</summary>
    public string? Route { get; init; }

    /// <summary>What one silo knows. It asks no origin, and changes nothing.</summary>
    public static async Task<Explanation> OfAsync(
        CacheKey url,
        ProxyServices proxy,
        IEnumerable<LocalCache> caches,
        string silo
    )
    {
        var route = proxy.Settings.Http.Routes.Find(new RoutedRequest(url.Host, url.Target, "GET", new Fields([])));
        var key = route.KeyOf(url);
        var now = proxy.Now;
        var copies = new List<ExplainedCopy>();
        foreach (var cache in caches)
        {
            var folded = ExplainedSlices.Fold(
                await cache.HeadsOfAsync(key),
                copy => copy.Head,
                copy => ExplainedCopy.Of(copy.Head, copy.Size, cache.Spec.Name, silo, now)
            );
            copies.AddRange(folded.Take(MaxCopiesPerCache));
        }

        var refusals = proxy.History.RecordsOf(key).Select(record => ExplainedRefusal.Of(record, silo, now));
        var origin = proxy.Pools.Find(route, url.Host)?.Settings.Name;
        return new Explanation(key.ToString(), origin, copies, [.. refusals.OfType<ExplainedRefusal>()], [])
        {
            Route = route.Name,
        };
    }

    public static Explanation Merge(CacheKey key, IReadOnlyList<Explanation> bySilo, IReadOnlyList<string> unreached)
    {
        var serving = bySilo.FirstOrDefault(one => one.Origin is not null);
        var copies = bySilo.SelectMany(one => one.Copies).OrderBy(copy => copy.Cache, StringComparer.Ordinal);
        var refusals = bySilo.SelectMany(one => one.NotStored).OrderBy(refusal => refusal.SecondsAgo);
        return new Explanation(serving?.Key ?? key.ToString(), serving?.Origin, [.. copies], [.. refusals], unreached)
        {
            Route = serving?.Route,
        };
    }
}

/// <summary>One stored response. Times are in seconds, and <c>Size</c> is what the cache is charged.</summary>
internal sealed record ExplainedCopy
{
    // Other values may identify a user.
    private static readonly string[] ShownFields = ["accept", "accept-encoding", "accept-language", "origin"];

    public required string Cache { get; init; }

    public required string Silo { get; init; }

    public required string Variant { get; init; }

    public int Status { get; init; }

    public long Size { get; init; }

    public double Age { get; init; }

    public double Lifetime { get; init; }

    /// <summary>
    /// Whether the origin or a route gave the lifetime. Otherwise it is guessed from <c>Last-Modified</c>.
    /// </summary>
    public bool LifetimeIsStated { get; init; }

    public bool Fresh { get; init; }

    /// <summary>Whether a request with a cookie may be given it.</summary>
    public bool ServesCookies { get; init; }

    public IReadOnlyList<string> Tags { get; init; } = [];

    public static ExplainedCopy Of(ResponseHead head, long size, string cache, string silo, double now)
    {
        var freshness = head.Freshness;
        return new ExplainedCopy
        {
            Cache = cache,
            Silo = silo,
            Variant = Describe(head.Variant),
            Status = head.Status,
            Size = size,
            Age = Math.Round(freshness.AgeAt(now), 1),
            Lifetime = Math.Round(freshness.Lifetime, 1),
            LifetimeIsStated = freshness.HasStatedLifetime || freshness.HasRouteLifetime,
            Fresh = freshness.AgeAt(now) < freshness.Lifetime,
            ServesCookies = head.Sharing.ServesCookies,
            Tags = Array.ConvertAll(head.Tags, CacheTags.AsText),
        };
    }

    private static string Describe(Variant variant)
    {
        List<string> parts = [variant.IsSecure ? "https" : "http"];
        if (variant.IsHeadOnly)
            parts.Add("HEAD only");
        if (SlicePartition.OfObject(variant.Partition) is not null)
            parts.Add("keyed by its route");
        parts.AddRange(variant.Names.Zip(variant.Values, Describe));
        return string.Join("; ", parts);
    }

    private static string Describe(string name, string? value)
    {
        if (value is null)
            return $"no {name}";
        return ShownFields.Contains(name) ? $"{name}: {value}" : $"{name}: (hidden)";
    }
}

/// <summary>A response that was not stored. <c>Status</c> is null if the origin gave none.</summary>
internal sealed record ExplainedRefusal(string Silo, double SecondsAgo, int? Status, string Reason, string Detail)
{
    /// <summary>Null for the record of a response that was stored.</summary>
    public static ExplainedRefusal? Of(FetchRecord record, string silo, double now)
    {
        var ago = Math.Round(now - record.Time, 1);
        if (record.Failure is { } failure)
            return new ExplainedRefusal(
                silo,
                ago,
                null,
                $"origin-{Labels.Of(failure)}",
                OriginException.Describe(failure)
            );
        return record.Reason is { } reason ? new(silo, ago, record.Status, Labels.Of(reason), reason.Describe()) : null;
    }
}
