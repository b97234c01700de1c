namespace HierCache.Caching.Eviction;

/// <summary>
/// TinyLFU's estimate of recent frequency: a count-min sketch of four-bit counters, all halved once a sample is full.
/// </summary>
internal sealed class FrequencySketch
{
    private const int Rows = 4;
    private const int SamplePerCopy = 10;
    private const int MaxCount = 15;
    private const ulong HashSalt = 3;
    private const ulong LowThreeBitsOfEachCounter = 0x7777_7777_7777_7777;

    // Sixteen counters a word, and at least one word for each copy.
    private ulong[] _words = new ulong[64];
    private long _sampled;

    public int Estimate(ulong key)
    {
        var hash = SplitMix.Hash(key, HashSalt);
        var min = MaxCount;
        for (var row = 0; row < Rows; row++)
        {
            var word = WordOf(hash, row, out var shift);
            var count = (int)(word >> shift) & MaxCount;
            min = Math.Min(min, count);
        }

        return min;
    }

    public void Count(ulong key, int copies)
    {
        // With the table repeated, every key finds its old counts in the larger one.
        if (copies > _words.Length)
            _words = [.. _words, .. _words];

        var hash = SplitMix.Hash(key, HashSalt);
        for (var row = 0; row < Rows; row++)
        {
            ref var word = ref WordOf(hash, row, out var shift);
            var count = (word >> shift) & MaxCount;
            word += count < MaxCount ? 1UL << shift : 0;
        }

        _sampled++;
        if (_sampled >= (long)SamplePerCopy * _words.Length)
            Halve();
    }

    private void Halve()
    {
        _sampled /= 2;
        foreach (ref var word in _words.AsSpan())
            word = (word >> 1) & LowThreeBitsOfEachCounter;
    }

    // A key's four counters lie within a block of eight words, so that they cost one wait for memory. Each row has two
    // of those words, and its own byte of the hash picks the word and the counter in it.
    private ref ulong WordOf(ulong hash, int row, out int shift)
    {
        var rowBits = (int)(hash >> (32 + (8 * row)));
        shift = 4 * (rowBits & 15);
        var block = (int)hash & (_words.Length - 8);
        return ref _words[block + (2 * row) + ((rowBits >> 4) & 1)];
    }
}
