using HierCache.Caching.Storage;

namespace HierCache.Proxy.Disk;

/// <summary>What an index file's records come to.</summary>
internal sealed class SavedIndex
{
    private readonly KeyTable<DiskCopy> _copies = new();

    /// <summary>The last one that can be trusted, if any.</summary>
    public Checkpoint? Checkpoint { get; private set; }

    public long HighestId { get; private set; }

    public static SavedIndex Read(IndexReader reader)
    {
        var saved = new SavedIndex();
        foreach (var record in reader.ReadAll())
        {
            // What is lost may have been a purge's work, so those since the last intact checkpoint are applied again.
            if (record is not Disk.Checkpoint || reader.Damage is null)
                saved.Apply(record);
        }

        return saved;
    }

    public DiskCopy[] Copies()
    {
        var copies = new DiskCopy[_copies.Count];
        foreach (var (index, slot) in _copies.Slots().Index())
            copies[index] = _copies[slot];
        return copies;
    }

    private void Apply(IndexRecord record)
    {
        switch (record)
        {
            case CopyStored { Copy: var copy }:
                _copies[_copies.FindOrAdd(copy.StoreKey)] = copy;
                HighestId = Math.Max(HighestId, copy.Id);
                break;
            case CopyRemoved removed when SlotOf(removed.StoreKey, removed.Id) is { } slot:
                _copies.Remove(slot);
                break;
            case CopyExpired expired when SlotOf(expired.StoreKey, expired.Id) is { } slot:
                _copies[slot] = _copies[slot] with { Entry = _copies[slot].Entry with { ExpiredAt = expired.At } };
                break;
            case Checkpoint checkpoint:
                Checkpoint = checkpoint;
                HighestId = Math.Max(HighestId, checkpoint.InvalidBefore);
                break;
        }
    }

    private int? SlotOf(ulong storeKey, long id) =>
        _copies.Find(storeKey) is >= 0 and var slot && _copies[slot].Id == id ? slot : null;
}
