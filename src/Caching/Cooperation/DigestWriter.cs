using System.Collections;
using System.Runtime.InteropServices;
using HierCache.Caching.Storage;

namespace HierCache.Caching.Cooperation;

/// <summary>
/// Keeps a counting Bloom filter of a store, and publishes the bits that changed once enough objects are new,
/// after Fan, Cao, Almeida and Broder's Summary Cache.
/// </summary>
internal sealed class DigestWriter(Store store, DigestSettings settings, Func<ulong, ulong> objectKeyOf)
{
    private const int MinObjects = 64;
    private const int PrefetchLead = 32;
    private const int MaxBits = 1 << 30;

    // More hashes lower the false hits a little, and lengthen every update.
    private readonly int _hashes = Math.Clamp((int)Math.Round(settings.BitsPerObject * Math.Log(2)), 1, 4);

    // The positions of the counters to raise, and the complements of those to lower. Only publishing reads a counter,
    // and changing them all then lets the waits for memory overlap.
    private readonly List<int> _uncounted = [];
    private byte[] _counters = [];
    private BitArray _published = new(0);
    private int _sizedFor;
    private int _newObjects;

    public void Added(ulong key)
    {
        _newObjects++;
        if (store.Count > _sizedFor)
            Resize();
        else
            Note(key, isAdded: true);
    }

    public void Removed(ulong key) => Note(key, isAdded: false);

    /// <summary>The next update, if one is due.</summary>
    public DigestUpdate? Publish()
    {
        if (_newObjects == 0 || _newObjects < settings.Threshold * store.Count)
            return null;

        var changes = CollectionsMarshal.AsSpan(_uncounted);
        Count(changes);
        var update = new DigestUpdate(_counters.Length, _hashes, Flip(changes));
        _uncounted.Clear();
        _newObjects = 0;
        return update;
    }

    /// <summary>All that has been published, as one update to an empty digest.</summary>
    public DigestUpdate Snapshot()
    {
        var bits = _published.Length;
        var hashes = bits == 0 ? 0 : _hashes;
        var setBits = Enumerable.Range(0, bits).Where(_published.Get);
        return new DigestUpdate(bits, hashes, [.. setBits]);
    }

    private static int PositionOf(int change) => Math.Max(change, ~change);

    // Nobody knows beforehand how many objects a capacity in bytes will hold, so the filter grows with the store.
    private void Resize()
    {
        var objects = Math.Max(MinObjects, store.Count * 3L / 2);
        _sizedFor = (int)Math.Min(objects, store.Capacity.Amount);
        var bits = Math.Min((long)_sizedFor * settings.BitsPerObject, MaxBits);
        _counters = new byte[bits];
        if (_published.Length != _counters.Length)
            _published = new BitArray(_counters.Length);
        _uncounted.Clear();
        foreach (var key in store.Keys)
            Note(key, isAdded: true);
    }

    private void Note(ulong key, bool isAdded)
    {
        var hash = Digest.Hash(objectKeyOf(key));
        for (var index = 0; index < _hashes; index++)
        {
            var position = Digest.Position(hash, index, _counters.Length);
            _uncounted.Add(isAdded ? position : ~position);
        }
    }

    /// <summary>Applies the changes in their order, and leaves the position of each in its place.</summary>
    private void Count(Span<int> changes)
    {
        for (var index = 0; index < changes.Length; index++)
        {
            PrefetchAhead(changes, index);
            var step = changes[index] < 0 ? -1 : +1;
            changes[index] = PositionOf(changes[index]);

            // A full counter has lost count, and stays set.
            ref var counter = ref _counters[changes[index]];
            if (counter != byte.MaxValue)
                counter = (byte)(counter + step);
        }
    }

    /// <summary>Brings these published bits up to date, and returns the positions of those that changed.</summary>
    private int[] Flip(Span<int> positions)
    {
        // They are gathered at the front of the same span, with no branch to mispredict.
        var flipCount = 0;
        var published = CollectionsMarshal.AsBytes(_published);
        for (var index = 0; index < positions.Length; index++)
        {
            PrefetchAhead(positions, index);
            var position = positions[index];
            var (place, shift) = Math.DivRem((uint)position, 8);
            var wasSet = (published[(int)place] >> (int)shift) & 1;
            var isSet = _counters[position] > 0 ? 1 : 0;
            var flips = wasSet ^ isSet;
            published[(int)place] ^= (byte)(flips << (int)shift);
            positions[flipCount] = position;
            flipCount += flips;
        }

        return [.. positions[..flipCount]];
    }

    private void PrefetchAhead(ReadOnlySpan<int> changes, int index)
    {
        var ahead = Math.Min(index + PrefetchLead, changes.Length - 1);
        Prefetcher.Fetch(ref _counters[PositionOf(changes[ahead])]);
    }
}
