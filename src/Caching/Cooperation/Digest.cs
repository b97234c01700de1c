using System.Collections;

namespace HierCache.Caching.Cooperation;

/// <summary>A cache's summary as its siblings last received it.</summary>
internal sealed class Digest
{
    private readonly BitArray _bits = new(0);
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

        // Before its first update, a digest lists nothing.
        return _hashes > 0;
    }
}
