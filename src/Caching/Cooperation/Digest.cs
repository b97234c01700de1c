using System.Collections;
using System.Runtime.InteropServices;
using HierCache.Caching.Storage;

namespace HierCache.Caching.Cooperation;

/// <summary>A cache's summary as its siblings last received it. One thread may update it while others read.</summary>
internal sealed class Digest
{
    private BitArray _bits = new(0);
    private int _hashes;

    /// <summary>The place of one of a key's bits, by double hashing.</summary>
    public static int Position(ulong hash, int index, int bits)
    {
        var start = (uint)hash;
        var stride = (uint)(hash >> 32) | 1;
        var mixed = start + ((uint)index * stride);

        // Scales 32 bits into [0, bits) without a division.
        return (int)(((ulong)mixed * (uint)bits) >> 32);
    }

    public static ulong Hash(ulong key) => SplitMix.Hash(~key);

    public void Apply(DigestUpdate update)
    {
        if (update.Bits != _bits.Length)
            _bits = new BitArray(update.Bits);

        _hashes = update.Hashes;
        foreach (var position in update.Flips)
            _bits[position] = !_bits[position];
    }

    public void Prefetch(ulong hash)
    {
        var bits = _bits;
        var bytes = CollectionsMarshal.AsBytes(bits);
        for (var index = 0; index < _hashes && bits.Length > 0; index++)
            Prefetcher.Fetch(ref bytes[Position(hash, index, bits.Length) / 8]);
    }

    public bool MayHold(ulong hash)
    {
        // Before its first update, a digest lists nothing.
        var bits = _bits;
        if (bits.Length == 0 || _hashes == 0)
            return false;

        for (var index = 0; index < _hashes; index++)
        {
            if (!bits[Position(hash, index, bits.Length)])
                return false;
        }

        return true;
    }
}
