using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Purging;

/// <summary>Removes one URL with all its variants, or all URLs that start so.</summary>
internal sealed record Purge(CacheKey Key, bool IsPrefix)
{
    /// <summary>
    /// What a journal, a log or a queue of purges may hold, by <see cref="Size"/>. That is about 100,000 of them.
    /// </summary>
    public const int MaxKeptSize = 16 << 20;

    private const int BytesBesideUrl = 100;

    /// <summary>
    /// Roughly the bytes that it takes to keep. Clients choose the URLs, so a count would be no bound.
    /// </summary>
    public int Size => BytesBesideUrl + Key.Host.Length + Key.Target.Length;
}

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
/// <param name="Removed">The copies that the silos which answered have removed.</param>
/// <param name="Silos">The silos of the cluster.</param>
/// <param name="Unreached">What kept it from being acknowledged: silos, or the journal. Empty if it was.</param>
internal sealed record PurgeResult(int Removed, int Silos, IReadOnlyList<string> Unreached)
{
    /// <summary>The silos that did not answer, and that serve no copy as fresh until they have caught up.</summary>
    public IReadOnlyList<string> CatchingUp { get; init; } = [];
}

/// <summary>Takes purges to every cache of the cluster.</summary>
internal interface IPurger
{
    Task<PurgeResult> PurgeAsync(Purge purge);

    /// <summary>For a write, whose client is waiting: it waits briefly, and only for the silos that answer.</summary>
    Task InvalidateAsync(CacheKey key);
}
