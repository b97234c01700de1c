namespace HierCache.Proxy.Purging;

/// <summary>The purges that a journal holds, in memory. Not thread-safe.</summary>
/// <param name="base">See <see cref="JournalReply"/>.</param>
/// <param name="start">The number before that of the oldest purge that is kept.</param>
internal sealed class JournalEntries(long @base, long start)
{
    private readonly List<Purge> _purges = [];
    private long _size;

    public long Base => @base;

    public long Start { get; private set; } = start;

    public long Latest => Start + _purges.Count;

    public IReadOnlyList<Purge> Purges => _purges;

    /// <summary>A new journal, for a reader at this position.</summary>
    public static JournalEntries Begin(long position, TimeProvider time)
    {
        var first = Math.Max(time.UnixMicroseconds(), position + 1);
        return new JournalEntries(first, first);
    }

    public void Add(params Purge[] purges)
    {
        _purges.AddRange(purges);
        _size += purges.Sum(purge => purge.Size);
    }

    /// <summary>Drops the oldest quarter at once, so that a file is seldom rewritten. Returns whether it did.</summary>
    public bool TrimIfFull()
    {
        if (_size <= Purge.MaxKeptSize)
            return false;

        var dropped = 0;
        for (; _size > Purge.MaxKeptSize / 4 * 3; dropped++)
            _size -= _purges[dropped].Size;
        _purges.RemoveRange(0, dropped);
        Start += dropped;
        return true;
    }

    public PurgePage PageAfter(long position)
    {
        var after = Math.Max(position, Start);
        var count = (int)Math.Min(Latest - after, PurgePage.MaxPurges);
        return new PurgePage(after, [.. _purges.GetRange((int)(after - Start), count)], Latest);
    }
}
