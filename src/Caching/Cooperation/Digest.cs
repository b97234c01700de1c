using System.Collections;

namespace HierCache.Caching.Cooperation;

/// <summary>The bits that changed in a cache's Bloom filter. A new <c>Bits</c> starts an empty filter of that size.</summary>
internal sealed record DigestUpdate(int Bits, int Hashes, int[] Flips)
{
    /// <summary>Its size on a wire: four bytes for each changed bit, or the whole filter if that is less.</summary>
    public long WireBytes => Math.Min(4L * Flips.Length, (Bits + 7) / 8);
}

/// <summary>A cache's summary as its siblings last heard it.</summary>
internal sealed class Digest
{
    private readonly BitArray _bits = new(0);
    private int _hashes;

    /// <summary>The place of one of a key's bits, by double hashing.</summary>
    public static int Position(ulong hash, int index, int bits) =>
        (int)(((ulong)((uint)hash + ((uint)index * ((uint)(hash >> 32) | 1))) * (uint)bits) >> 32);

    public static ulong Hash(ulong key) => SplitMix.Hash(~key);

    public void Apply(DigestUpdate update)
    {
        if (update.Bits != _bits.Length)
        {
            _bits.Length = update.Bits;
            _bits.SetAll(false);
        }

        _hashes = update.Hashes;
        foreach (var position in update.Flips)
            _bits[position] = !_bits[position];
    }

    public bool MayHold(ulong hash)
    {
        for (var index = 0; index < _hashes; index++)
        {
            if (!_bits[Position(hash, index, _bits.Length)])
                return false;
        }

        return _hashes > 0;
    }
}
