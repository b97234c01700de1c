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
    private const int MaxBits = 1 << 30;

    // More hashes lower the false hits a little, and lengthen every update.
    private readonly int _hashes = Math.Clamp((int)Math.Round(settings.BitsPerObject * Math.Log(2)), 1, 4);
    private readonly List<int> _touched = [];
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
            Count(key, +1);
    }

    public void Removed(ulong key) => Count(key, -1);

    public void Prefetch(ulong objectKey)
    {
        var hash = Digest.Hash(objectKey);
        for (var index = 0; index < _hashes && _counters.Length > 0; index++)
            Prefetcher.Fetch(ref _counters[Digest.Position(hash, index, _counters.Length)]);
    }

    /// <summary>The next update, if one is due.</summary>
    public DigestUpdate? Publish()
    {
        if (_newObjects == 0 || _newObjects < settings.Threshold * store.Count)
            return null;

        // The positions that really changed are gathered at the front of the same list.
        var flipCount = 0;
        for (var index = 0; index < _touched.Count; index++)
        {
            var position = _touched[index];
            var isSet = _counters[position] > 0;
            if (_published[position] != isSet)
            {
                _published[position] = isSet;
                _touched[flipCount] = position;
                flipCount++;
            }
        }

        var flips = CollectionsMarshal.AsSpan(_touched)[..flipCount].ToArray();
        var update = new DigestUpdate(_counters.Length, _hashes, flips);
        _touched.Clear();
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

    // Nobody knows beforehand how many objects a capacity in bytes will hold, so the filter grows with the store.
    private void Resize()
    {
        var objects = Math.Max(MinObjects, store.Count * 3L / 2);
        _sizedFor = (int)Math.Min(objects, store.Capacity.Amount);
        var bits = Math.Min((long)_sizedFor * settings.BitsPerObject, MaxBits);
        _counters = new byte[bits];
        if (_published.Length != _counters.Length)
            _published = new BitArray(_counters.Length);
        foreach (var key in store.Keys)
            Count(key, +1);
    }

    private void Count(ulong key, int change)
    {
        var hash = Digest.Hash(objectKeyOf(key));
        for (var index = 0; index < _hashes; index++)
        {
            var position = Digest.Position(hash, index, _counters.Length);

            // A full counter has lost count, and stays set.
            var before = _counters[position];
            if (before != byte.MaxValue)
                _counters[position] = (byte)(before + change);
            if (before == 0 || _counters[position] == 0)
                _touched.Add(position);
        }
    }
}
