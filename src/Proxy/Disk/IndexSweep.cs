using System.Collections;

namespace HierCache.Proxy.Disk;

/// <summary>
/// One pass over a cache's index file. It applies the pending purges to every copy, and can write the file anew with
/// only the live ones. It takes the cache's lock for one copy at a time, so requests go on meanwhile.
/// </summary>
internal sealed class IndexSweep
{
    private readonly Lock _gate;
    private readonly DiskStore _store;
    private readonly DiskPurges _purges;

    // The copies and purges with lower ids are the ones that it must cover.
    private readonly long _horizon;
    private readonly BitArray _seenSlots;

    public IndexSweep(Lock gate, DiskStore store, DiskPurges purges)
    {
        _gate = gate;
        _store = store;
        _purges = purges;
        lock (gate)
        {
            _horizon = store.NextId();
            _seenSlots = new BitArray(store.Index.Slots);
            Checkpoint = purges.Checkpoint;
        }
    }

    /// <summary>What is true of the index once it has run.</summary>
    public Checkpoint Checkpoint { get; }

    /// <summary>Returns what was wrong with the file, if anything.</summary>
    public string? Run(bool rewrites)
    {
        var file = _store.File;
        file.Flush();
        var end = file.Length;
        var reader = file.ReadTo(end);
        var live = reader.ReadAll().OfType<CopyStored>().Select(Sweep).OfType<IndexRecord>();

        // The checkpoint comes first, where no damage to the others can cast doubt on it.
        if (rewrites)
            file.Rewrite(live.Prepend(Checkpoint), end);
        else
            _ = live.Count();

        RemoveUnseen();
        lock (_gate)
            _purges.CompleteBefore(_horizon);
        return reader.Damage;
    }

    /// <summary>The record as it should now be. Null if its copy is gone.</summary>
    private CopyStored? Sweep(CopyStored record)
    {
        lock (_gate)
        {
            if (_purges.ApplyTo(record.Copy, record.Subject) is not { } copy)
                return null;
            if (copy.Id < _horizon)
                _seenSlots[_store.Index.SlotOf(copy)] = true;
            return record with { Copy = copy };
        }
    }

    // No purge could find a copy whose record is damaged.
    private void RemoveUnseen()
    {
        for (var slot = 0; slot < _seenSlots.Length; slot++)
        {
            if (_seenSlots[slot])
                continue;
            lock (_gate)
            {
                if (_store.Index.At(slot) is { } copy && copy.Id < _horizon)
                    _store.Remove(copy);
            }
        }
    }
}
