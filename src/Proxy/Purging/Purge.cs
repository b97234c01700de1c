using HierCache.Proxy.Keys;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Purging;

internal enum PurgeKind
{
    /// <summary>One URL, with all its variants.</summary>
    Url,

    /// <summary>All URLs that start so.</summary>
    Prefix,
    Tag,
}

/// <param name="Kind">What it goes by.</param>
/// <param name="Host">As a key has it. For a tag it may be <see cref="AnyHost"/>.</param>
/// <param name="Value">The path and query, their beginning, or the tag.</param>
/// <param name="IsSoft">Whether it keeps the copies, and only makes them stale.</param>
internal sealed record Purge(PurgeKind Kind, string Host, string Value, bool IsSoft = false)
{
    public const string AnyHost = "*";

    /// <summary>
    /// What a journal, a log or a queue of purges may hold, by <see cref="Size"/>. That is about 100,000 of them.
    /// </summary>
    public const int MaxKeptSize = 16 << 20;

    private const int BytesBesideUrl = 100;

    /// <summary>
    /// Roughly the bytes that it takes to keep. Clients choose the URLs, so a count would be no bound.
    /// </summary>
    public int Size => BytesBesideUrl + Host.Length + Value.Length;

    public static Purge OfUrl(CacheKey key, bool isPrefix = false) =>
        new(isPrefix ? PurgeKind.Prefix : PurgeKind.Url, key.Host, key.Target);

    public static Purge OfTag(string tag, string host = AnyHost) => new(PurgeKind.Tag, host, tag);

    /// <summary>The key that a rule makes of the URL that it names.</summary>
    public CacheKey KeyUnder(UrlRule rule) => CacheKey.Of(rule.HostOf(Host), rule.TargetOf(Value));

    /// <summary>
    /// Whether it takes a response: one with its tag, or one whose key may have been made from its URL.
    /// </summary>
    public bool Matches(PurgeSubject subject)
    {
        var (host, target, rule, tags) = subject;
        if (Host != AnyHost && rule.HostOf(Host) != host)
            return false;

        return Kind switch
        {
            PurgeKind.Tag => tags.Contains(Value),
            PurgeKind.Url => rule.TargetOf(Value) == target,

            // Any query with this path may be what is left of one that began so.
            _ when rule.ChangesQuery && Value.Contains('?') => Value.Split('?')[0] == target.Split('?')[0],
            _ => target.StartsWith(Value, StringComparison.Ordinal),
        };
    }

    /// <summary>For logs, and so without a query.</summary>
    public override string ToString() =>
        Kind == PurgeKind.Tag ? $"the tag {CacheTags.AsText(Value)}" : CacheKey.Of(Host, Value).WithoutQuery();
}

/// <summary>What purges know a response by: its key, the rule that made the key, and its tags.</summary>
internal readonly record struct PurgeSubject(string Host, string Target, UrlRule UrlRule, string[] Tags);

/// <summary>The purges that have the numbers from <c>After + 1</c> to <see cref="End"/>.</summary>
/// <param name="After">The number before that of the first purge.</param>
/// <param name="Purges">In order.</param>
/// <param name="Latest">The highest number that its source has. If it is past the end, there is another page.</param>
internal sealed record PurgePage(long After, Purge[] Purges, long Latest)
{
    public const int MaxPurges = 1000;

    public long End => After + Purges.Length;
}

/// <summary>The properties are the fields of its JSON.</summary>
/// <param name="Removed">The copies that the silos which answered have removed, or made stale.</param>
/// <param name="Silos">The silos of the cluster.</param>
/// <param name="Unreached">What kept it from being acknowledged: silos, or the journal. Empty if it was.</param>
internal sealed record PurgeResult(int Removed, int Silos, IReadOnlyList<string> Unreached)
{
    /// <summary>The silos that did not answer, and that serve no copy as fresh until they have caught up.</summary>
    public IReadOnlyList<string> CatchingUp { get; init; } = [];

    /// <summary>For purges that were made together.</summary>
    public static PurgeResult Merge(IReadOnlyList<PurgeResult> results)
    {
        string[] unreached = [.. results.SelectMany(result => result.Unreached).Distinct()];
        return new PurgeResult(results.Sum(result => result.Removed), results.Max(result => result.Silos), unreached)
        {
            CatchingUp = [.. results.SelectMany(result => result.CatchingUp).Distinct()],
        };
    }
}

/// <summary>Takes purges to every cache of the cluster.</summary>
internal interface IPurger
{
    Task<PurgeResult> PurgeAsync(Purge purge);

    /// <summary>For a write, whose client is waiting: it waits briefly, and only for the silos that answer.</summary>
    Task InvalidateAsync(Purge purge);
}
