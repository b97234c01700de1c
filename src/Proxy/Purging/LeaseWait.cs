namespace HierCache.Proxy.Purging;

/// <summary>
/// One purge's wait for the silos that have not confirmed it. Each may hold a lease from the journal, whether or not it
/// is still a member of the cluster, and a member may hold one from its peers.
/// </summary>
/// <param name="number">The purge's.</param>
/// <param name="appended">A lease that began after this has brought the purge with it.</param>
/// <param name="confirmed">The readers that have applied it.</param>
/// <param name="silent">The members that did not answer.</param>
/// <param name="time">The clock.</param>
internal sealed class LeaseWait(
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
        view.Readers.Values.All(seen => IsSettled(seen.Reader.Name, seen.Since, view))
        && silent.All(peer => peer.ReaderName is null || IsSettled(peer.ReaderName, peer.LastAsked, view));

    private bool IsSettled(string reader, long lastRenewal, JournalView view)
    {
        var hasApplied =
            confirmed.Contains(reader) || view.Readers.GetValueOrDefault(reader)?.Reader.Position >= number;
        return hasApplied || view.HasEnded(Math.Min(lastRenewal, appended), time);
    }
}
