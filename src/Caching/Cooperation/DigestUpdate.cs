namespace HierCache.Caching.Cooperation;

/// <summary>
/// The bits that changed in a cache's Bloom filter. A new value of <c>Bits</c> starts an empty filter of that size.
/// </summary>
internal sealed record DigestUpdate(int Bits, int Hashes, int[] Flips)
{
    /// <summary>Its size on a wire: four bytes for each changed bit, or the whole filter if that is less.</summary>
    public long WireBytes => Math.Min(4L * Flips.Length, (Bits + 7) / 8);
}
