using System.Collections.Concurrent;
using HierCache.Caching;

namespace HierCache.Proxy.Disk;

/// <summary>
/// Keeps one cache's index in memory and its index file in step. Used under the cache's lock, and so it never waits for
/// the disk.
/// </summary>
internal sealed class DiskStore
{
    private readonly int _id;
    private List<Victim>? _victims;
    private long _lastId;

    public DiskStore(Design design, int id, IndexFile file, TimeProvider time)
    {
        _id = id;
        File = file;
        Index = new DiskIndex(design, id, OnRemoved);

        // By the clock, so that no id is that of a file which a crash left out of the index.
        _lastId = time.UnixMicroseconds();
    }

    public IndexFile File { get; }

    public DiskIndex Index { get; private set; }

    /// <summary>False while an index is being made. Nothing may then change the present one.</summary>
    public bool IsReady { get; set; }

    /// <summary>The ids of the files to delete, other than those of victims. It needs no lock.</summary>
    public ConcurrentQueue<long> Garbage { get; } = [];

    public long NextId() => ++_lastId;

    public void SkipIdsTo(long id) => _lastId = Math.Max(_lastId, id);

    /// <summary>Returns whether the policy has kept the copy. Those that left for it are added to the list.</summary>
    public bool Store(NewCopy copy, float hint, List<Victim> victims)
    {
        _victims = victims;
        var isStored = Index.Store(copy.Copy, hint);
        _victims = null;
        if (isStored)
            File.Append(new CopyStored(copy.Copy, copy.Head.Subject));
        return isStored;
    }

    /// <summary>False if it has left already.</summary>
    public bool Remove(in DiskCopy copy)
    {
        if (!IsReady || Index.SlotOf(copy) < 0)
            return false;
        Index.Cache.Remove(copy.StoreKey);
        return true;
    }

    /// <summary>False if it had expired already.</summary>
    public bool Expire(in DiskCopy copy, double now)
    {
        if (copy.Entry.ExpiredAt != 0)
            return false;
        Index.Expire(copy, (uint)now);
        File.Append(new CopyExpired(copy.StoreKey, copy.Id, (uint)now));
        return true;
    }

    /// <summary>
    /// An index of the most recently used of these copies that fit. It takes long, so it is called without the lock,
    /// while the store is not ready.
    /// </summary>
    public DiskIndex MakeIndex(Design design, DiskCopy[] copies)
    {
        var index = new DiskIndex(design, _id, OnRemoved);
        Array.Sort(Array.ConvertAll(copies, copy => copy.LastUsed), copies);
        var firstKept = copies.Length - CountLastThatFit(copies, index.Cache);
        foreach (var (place, copy) in copies.Index())
        {
            if (place < firstKept || !index.Store(copy))
                OnRemoved(copy, movesUp: false);
        }

        return index;
    }

    public void Install(DiskIndex index)
    {
        Index = index;
        IsReady = true;
    }

    private static int CountLastThatFit(DiskCopy[] copies, Cache cache)
    {
        var room = cache.Store.Room;
        for (var count = 0; count < copies.Length; count++)
        {
            room -= cache.Store.Capacity.Weigh(copies[^(count + 1)].Size);
            if (room < 0)
                return count;
        }

        return copies.Length;
    }

    private void OnRemoved(DiskCopy copy, bool movesUp)
    {
        File.Append(new CopyRemoved(copy.StoreKey, copy.Id));
        if (_victims is null)
            Garbage.Enqueue(copy.Id);
        else
            _victims.Add(new Victim(copy, movesUp));
    }
}

/// <summary>A copy that has left for a new one, and still has its file.</summary>
/// <param name="Copy">The copy.</param>
/// <param name="MovesUp">Whether the placement sends it on to the parent.</param>
internal readonly record struct Victim(DiskCopy Copy, bool MovesUp);
