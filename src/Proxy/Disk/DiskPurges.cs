using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;

namespace HierCache.Proxy.Disk;

/// <summary>
/// Applies the silo's purges to one disk cache, those that it missed while it was down too. A URL is found in memory. A
/// prefix or a tag is pending until a sweep has searched the index file, and is checked meanwhile against each copy
/// that is read. Used under the cache's lock.
/// </summary>
internal sealed class DiskPurges(DiskStore store, ProxyServices proxy)
{
    // A pending purge has an id, like a copy, and takes only copies with lower ones.
    private readonly PurgeIndex _hard = new();
    private readonly PurgeIndex _soft = new();
    private readonly SortedDictionary<long, LoggedPurge> _pending = [];
    private long _pendingSize;

    /// <summary>True of the index as soon as no purge is pending.</summary>
    public Checkpoint Checkpoint { get; private set; } = new(Position: -1, InvalidBefore: 0);

    public bool ArePending => _pending.Count > 0;

    /// <summary>A copy's head as the purges up to a checkpoint have left it.</summary>
    public static ResponseHead Amend(ResponseHead head, in DiskCopy copy, Checkpoint checkpoint)
    {
        if (copy.Id < checkpoint.InvalidBefore)
            head = head.Invalidated();
        if (copy.Entry.ExpiredAt != 0)
            head = head.Expired(copy.Entry.ExpiredAt);
        return head.MarkedAt(checkpoint.Position);
    }

    public void ResumeAt(Checkpoint checkpoint) => Checkpoint = checkpoint;

    /// <summary>Takes the numbered purges that it lacks from the silo's log.</summary>
    public void CatchUp()
    {
        if (!store.IsReady || Checkpoint.Position == proxy.Purges.Latest)
            return;

        var (purges, latest) = proxy.Purges.After(Checkpoint.Position);
        Checkpoint = Checkpoint with { Position = latest };
        purges?.ForEach(Add);

        // A disk that cannot be swept must not fill the memory with purges.
        if (purges is null || _pendingSize > 2L * Purge.MaxKeptSize)
            InvalidateAll();
    }

    public void Add(LoggedPurge logged)
    {
        var purge = logged.Purge;
        if (purge.Kind == PurgeKind.Url && store.IsReady)
        {
            store.Index.CopiesOf(purge).ForEach(copy => Take(copy, logged));
            return;
        }

        var id = store.NextId();
        IndexFor(purge).Add(purge, id);
        _pending[id] = logged;
        _pendingSize += purge.Size;
    }

    /// <summary>Applies the pending purges to one copy, and returns it as it then is. Null if it is gone.</summary>
    public DiskCopy? ApplyTo(in DiskCopy copy, PurgeSubject subject)
    {
        if (!store.IsReady || store.Index.Find(copy) is not { } held)
            return null;
        if (!ArePending)
            return held;

        var match = _hard.LatestMatch(subject, after: copy.Id);
        if (match == 0)
            match = _soft.LatestMatch(subject, after: copy.Id);
        if (match == 0)
            return held;

        Take(held, _pending[match]);
        return store.Index.Find(copy);
    }

    /// <summary>
    /// Call it when every copy with a lower id has been through <see cref="ApplyTo"/> since it was given.
    /// </summary>
    public void CompleteBefore(long id)
    {
        foreach (var (pendingId, logged) in _pending.TakeWhile(pending => pending.Key < id).ToList())
        {
            IndexFor(logged.Purge).Remove(logged.Purge, pendingId);
            _pending.Remove(pendingId);
            _pendingSize -= logged.Purge.Size;
        }
    }

    private PurgeIndex IndexFor(Purge purge) => purge.IsSoft ? _soft : _hard;

    private void Take(in DiskCopy copy, LoggedPurge logged)
    {
        if (logged.Purge.IsSoft ? store.Expire(copy, proxy.Now) : store.Remove(copy))
            logged.Count(1);
    }

    private void InvalidateAll()
    {
        Checkpoint = Checkpoint with { InvalidBefore = store.NextId() };
        if (_pendingSize > Purge.MaxKeptSize)
            CompleteBefore(Checkpoint.InvalidBefore);
        if (store.Index.Count > 0)
            proxy.Log.JournalDoesNotReachBack(store.Index.Count);
    }
}
