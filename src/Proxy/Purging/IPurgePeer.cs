namespace HierCache.Proxy.Purging;

/// <summary>Another silo of the cluster, as a purge sees it. A call gives null if the silo does not answer.</summary>
internal interface IPurgePeer
{
    string Address { get; }

    /// <summary>False for a silo of another release, and for one that has not been heard from yet.</summary>
    bool FollowsJournal { get; }

    /// <summary>Its name among the journal's readers. Null if it is not one.</summary>
    string? ReaderName { get; }

    /// <summary>When it last asked this silo for purges, which may have renewed its lease.</summary>
    long LastAsked { get; }

    /// <summary>Has it apply the purge with this number, and returns how many copies that removed.</summary>
    Task<int?> ApplyAsync(Purge purge, long number);

    /// <summary>The same for a purge with no number. Every release understands it.</summary>
    Task<int?> ApplyUnnumberedAsync(Purge purge);
}
