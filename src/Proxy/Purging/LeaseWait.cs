namespace HierCache.Proxy.Purging;

/// <summary>
/// One purge's wait for the silos that have not confirmed it. Each may hold a lease from the journal, whether or not it
/// is still a member of the cluster, or from its peers.
/// </summary>
/// <param name="self">This silo's name.</param>
/// <param name="number">The purge's.</param>
/// <param name="appended">A lease that began after this has brought the purge with it.</param>
/// <param name="confirmed">The names of the silos that have applied it.</param>
/// <param name="silent">The members that did not answer.</param>
/// <param name="time">The clock.</param>
internal sealed class LeaseWait(
    string self,
    long number,
    long appended,
    HashSet<string?> confirmed,
    IReadOnlyList<IPurgePeer> silent,
    TimeProvider time
)
{
    public TimeSpan Waited => time.GetElapsedTime(appended);

    public string[] SilentSilos => [.. silent.Select(peer => peer.Address)];

    /// <summary>Whether the journal has begun anew, so that a renewal no longer brings the purge.</summary>
    public bool IsLostFrom(JournalView view) => view.Base >= number;

    public bool IsOverIn(JournalView view) =>
        !UnboundedIn(view).Any()
        && view.Readers.Values.All(seen => IsSettled(seen.Reader.Name, seen.Since, view))
        && silent.All(peer => !peer.HasCaches || IsSettled(peer.Name!, peer.LastAsked, view));

    /// <summary>
    /// The silos that take this one for dead. They can renew their leases without it, so no wait will do.
    /// </summary>
    public IEnumerable<string> UnboundedIn(JournalView view) =>
        from seen in view.Readers.Values
        where seen.Reader.HasDropped(self) && !HasApplied(seen.Reader.Name, view)
        select seen.Reader.Name;

    private bool HasApplied(string silo, JournalView view) =>
        confirmed.Contains(silo) || view.Readers.GetValueOrDefault(silo)?.Reader.Position >= number;

    private bool IsSettled(string silo, long lastRenewal, JournalView view) =>
        HasApplied(silo, view) || view.HasEnded(Math.Min(lastRenewal, appended), time);
}
