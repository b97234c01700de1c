namespace HierCache.Proxy.Purging;

/// <summary>
/// The cluster's purges in the order of their numbers, and the silos that read them. It drops its oldest purges to stay
/// within <see cref="Purge.MaxKeptSize"/>. Its <c>ToString</c> says where it is kept, and never shows a password.
/// </summary>
/// <remarks>
/// A journal that is missing, damaged or behind a reader begins anew and empty, at a base above every earlier number:
/// the time in microseconds, or if that is too low, just above the reader's position.
/// </remarks>
internal interface IPurgeJournal
{
    /// <summary>
    /// Appends, renews and reads. Of any two calls, either the one's renewal is among the other's readers, or the
    /// other's purges are within the one's <see cref="PurgePage.Latest"/>.
    /// </summary>
    /// <exception cref="IOException">The journal cannot be reached.</exception>
    Task<JournalReply> SyncAsync(JournalRequest request);
}

/// <summary>A silo that may hold a <see cref="PurgeLease"/> from the journal.</summary>
/// <param name="Name">Unique to its process.</param>
/// <param name="Position">The latest purge that it has applied.</param>
/// <param name="Renewal">Rises with each renewal. Others time it by their own clocks.</param>
/// <param name="Dropped">
/// The names of the silos whose silence would not end its lease, because it takes them for dead, joined by dashes.
/// </param>
internal sealed record JournalReader(string Name, long Position, long Renewal, string Dropped = "")
{
    public bool HasDropped(string name) => Dropped.Split('-').Contains(name);
}

/// <param name="Position">The page is to begin after this purge, if the journal reaches back so far.</param>
/// <param name="Renewing">Null for a silo that needs no lease.</param>
/// <param name="Appending">They get the highest numbers.</param>
/// <param name="Removing">Readers whose leases have ended. One that has been renewed since is kept.</param>
internal sealed record JournalRequest(
    long Position,
    JournalReader? Renewing,
    Purge[] Appending,
    JournalReader[] Removing
);

/// <summary><c>Base</c> is the number before that of the first purge that this journal ever had.</summary>
internal sealed record JournalReply(long Base, PurgePage Page, JournalReader[] Readers);
