using System.Buffers;
using System.Text;
using HierCache.Caching.Freshness;

namespace HierCache.Workloads.Traces.Responses;

/// <summary>What a cache's status word means, whichever vendor wrote it.</summary>
internal enum CacheStatus
{
    Unknown,
    Hit,
    Expired,
    Miss,

    /// <summary>The origin, or the cache's own rules, kept the response out.</summary>
    Uncacheable,
}

internal static class CacheStatuses
{
    private const int MaxWordLength = 40;

    /// <summary>A chain of caches writes a list, such as <c>HIT, MISS</c>. A hit in any spared the origin.</summary>
    public static CacheStatus Parse(ReadOnlySpan<byte> text)
    {
        var status = CacheStatus.Unknown;
        foreach (var item in text.Split((byte)','))
        {
            status = OfOneCache(LogText.Trim(text[item]));
            if (status == CacheStatus.Hit)
                break;
        }

        return status;
    }

    /// <summary>A column that is known to hold the status may also have a flag for a hit, as Akamai's does.</summary>
    public static CacheStatus ParseColumn(ReadOnlySpan<byte> text) =>
        LogText.FlagOf(text) switch
        {
            true => CacheStatus.Hit,
            false => CacheStatus.Miss,
            null => Parse(text),
        };

    public static void ApplyTo(this CacheStatus status, ref Entry entry)
    {
        entry.Result = status switch
        {
            CacheStatus.Unknown => LoggedResult.Unknown,
            CacheStatus.Hit => LoggedResult.Hit,
            CacheStatus.Expired => LoggedResult.Expired,
            _ => LoggedResult.Miss,
        };
        if (status != CacheStatus.Uncacheable)
            return;

        entry.IsTtlStated = true;
        entry.Ttl = Ttl.Uncacheable;
    }

    // The first word mostly decides, as in HIT-CLUSTER, "Hit from cloudfront" and TCP_MISS:HIER_DIRECT.
    private static CacheStatus OfOneCache(ReadOnlySpan<byte> text)
    {
        // Apache writes sentences, such as "cache miss: attempting entity save".
        if (text.StartsWith("conditional cache hit"u8))
            return CacheStatus.Expired;
        if (text.StartsWith("cache "u8))
            text = text["cache ".Length..];
        if (text.Contains((byte)';'))
            return OfStandardHeader(text);

        var end = text.IndexOfAny("-: "u8);
        Span<char> upper = stackalloc char[MaxWordLength];
        if (Ascii.ToUpper(end < 0 ? text : text[..end], upper, out var length) != OperationStatus.Done)
            return CacheStatus.Unknown;

        ReadOnlySpan<char> word = upper[..length];
        if (word.StartsWith("TCP_"))
            return OfSquidCode(word["TCP_".Length..]);

        var status = OfWord(word);
        var mayHaveSuffixes = end > 0 && status is CacheStatus.Hit or CacheStatus.Miss;
        return mayHaveSuffixes ? WithSuffixes(status, text[end..]) : status;
    }

    // Fastly says HIT even if it made the response itself, or had to ask the origin whether its copy was current.
    private static CacheStatus WithSuffixes(CacheStatus status, ReadOnlySpan<byte> suffixes)
    {
        if (suffixes.StartsWith("-SYNTH"u8))
            return CacheStatus.Uncacheable;
        return suffixes.IndexOf("-REFRESH"u8) >= 0 ? CacheStatus.Expired : status;
    }

    private static CacheStatus OfWord(ReadOnlySpan<char> word) =>
        word switch
        {
            "HIT" or "STALE" or "UPDATING" or "REMOTE_HIT" or "ORIGINSHIELDHIT" => CacheStatus.Hit,
            "EXPIRED" or "REVALIDATED" or "REFRESHHIT" => CacheStatus.Expired,
            "MISS" or "PARTIAL_HIT" => CacheStatus.Miss,
            "BYPASS" or "DYNAMIC" or "PASS" or "PIPE" or "UNCACHEABLE" => CacheStatus.Uncacheable,
            "CACHE_NOCONFIG" or "CONFIG_NOCACHE" => CacheStatus.Uncacheable,
            "HITPASS" or "SYNTH" or "PRIVATE_NOSTORE" => CacheStatus.Uncacheable,
            _ => CacheStatus.Unknown,
        };

    // Squid joins tags, as in MEM_HIT_ABORTED. Akamai and Azure borrow its codes.
    private static CacheStatus OfSquidCode(ReadOnlySpan<char> tags)
    {
        if (tags.StartsWith("REFRESH"))
            return CacheStatus.Expired;
        if (tags.IndexOf("MISS") >= 0 || tags.StartsWith("PARTIAL"))
            return CacheStatus.Miss;
        return tags.IndexOf("HIT") >= 0 ? CacheStatus.Hit : CacheStatus.Unknown;
    }

    // RFC 9211's Cache-Status, such as "edge; fwd=stale".
    private static CacheStatus OfStandardHeader(ReadOnlySpan<byte> text)
    {
        foreach (var item in text.Split((byte)';'))
        {
            var parameter = LogText.Trim(text[item]);
            if (parameter.SequenceEqual("hit"u8))
                return CacheStatus.Hit;
            if (parameter.SequenceEqual("fwd=stale"u8))
                return CacheStatus.Expired;
            if (parameter.SequenceEqual("fwd=bypass"u8))
                return CacheStatus.Uncacheable;
            if (parameter.StartsWith("fwd="u8))
                return CacheStatus.Miss;
        }

        return CacheStatus.Unknown;
    }
}
