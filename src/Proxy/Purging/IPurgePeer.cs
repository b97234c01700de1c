namespace HierCache.Proxy.Purging;

/// <summary>Another silo of the cluster, as a purge sees it. A call gives null if the silo does not answer.</summary>
internal interface IPurgePeer
{
    string Address { get; }

    /// <summary>Unique to its process. Null for a silo of another release, or one not heard from yet.</summary>
    string? Name { get; }

    bool FollowsJournal => Name is not null;

    /// <summary>Whether it serves HTTP, and so may hold a lease.</summary>
    bool HasCaches { get; }

    /// <summary>The latest moment at which it knew of no purge that this silo lacks.</summary>
    Moment? Vouched { get; }

    /// <summary>
    /// Whether it is stopping and acknowledges no more purges, and this silo has all of its earlier ones.
    /// </summary>
    bool HasLeft { get; }

    /// <summary>When it last asked this silo for purges, which may have renewed its lease.</summary>
    long LastAsked { get; }

    /// <summary>Has it apply the purge with this number, and returns how many copies that removed.</summary>
    Task<int?> ApplyAsync(Purge purge, long number);

    /// <summary>
    /// The same for a purge with no number. A silo of another release takes it too, unless it is by tag.
    /// </summary>
    Task<int?> ApplyUnnumberedAsync(Purge purge);
}
