namespace HierCache.Caching.Eviction;

/// <summary>TinyLFU's estimate of recent frequency: a count-min sketch of four-bit counters, all halved once a sample is full.</summary>
internal sealed class FrequencySketch
{
    private const int Rows = 4;
    private const int SamplePerCopy = 10;

    // Sixteen counters a word, and at least one word for each copy.
    private ulong[] _words = new ulong[64];
    private long _sampled;

    public int Estimate(ulong key)
    {
        var hash = SplitMix.Hash(key, 3);
        var least = 15;
        for (var row = 0; row < Rows; row++)
            least = Math.Min(least, (int)(Counter(hash, row, out var shift) >> shift) & 15);
        return least;
    }

    public void Count(ulong key, int copies)
    {
        // With the table repeated, every key finds its old counts in the larger one.
        if (copies > _words.Length)
            _words = [.. _words, .. _words];

        var hash = SplitMix.Hash(key, 3);
        for (var row = 0; row < Rows; row++)
        {
            ref var word = ref Counter(hash, row, out var shift);
            word += ((word >> shift) & 15) < 15 ? 1UL << shift : 0;
        }

        if (++_sampled < (long)SamplePerCopy * _words.Length)
            return;
        _sampled /= 2;
        foreach (ref var word in _words.AsSpan())
            word = (word >> 1) & 0x7777_7777_7777_7777;
    }

    // A key's four counters lie within eight words, so that they cost one wait for memory.
    private ref ulong Counter(ulong hash, int row, out int shift)
    {
        var bits = (int)(hash >> (32 + (8 * row)));
        shift = 4 * (bits & 15);
        return ref _words[((int)hash & (_words.Length - 8)) + (2 * row) + ((bits >> 4) & 1)];
    }
}
