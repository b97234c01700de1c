namespace HierCache.Proxy.Purging;

/// <summary>
/// The purges that wait for the journal, however long it is away. Equal ones that wait together become one.
/// Thread-safe.
/// </summary>
internal sealed class JournalOutbox
{
    private readonly Queue<PendingPurge> _oldestFirst = [];
    private readonly Dictionary<Purge, PendingPurge> _notYetSent = [];
    private PendingPurge[] _batch = [];
    private long _size;

    public bool IsEmpty => _batch.Length == 0 && _oldestFirst.Count == 0;

    /// <summary>The task gives the purge's number. Null if the outbox is full.</summary>
    public Task<long>? TryAdd(Purge purge)
    {
        lock (_oldestFirst)
        {
            if (_notYetSent.TryGetValue(purge, out var equal))
                return equal.Numbered.Task;
            if (_size + purge.Size > Purge.MaxKeptSize)
                return null;

            var pending = new PendingPurge(purge, new(TaskCreationOptions.RunContinuationsAsynchronously));
            _oldestFirst.Enqueue(pending);
            _notYetSent[purge] = pending;
            _size += purge.Size;
            return pending.Numbered.Task;
        }
    }

    /// <summary>The oldest purges. They are the same until <see cref="CompleteBatch"/>.</summary>
    public Purge[] Batch()
    {
        lock (_oldestFirst)
        {
            if (_batch.Length == 0)
            {
                var count = Math.Min(_oldestFirst.Count, PurgePage.MaxPurges);
                _batch = [.. Enumerable.Range(0, count).Select(_ => TakeOldest())];
            }

            return Array.ConvertAll(_batch, pending => pending.Purge);
        }
    }

    public void CompleteBatch(long lastNumber)
    {
        lock (_oldestFirst)
        {
            var number = lastNumber - _batch.Length;
            foreach (var pending in _batch)
            {
                number++;
                pending.Numbered.SetResult(number);
            }

            _batch = [];
        }
    }

    private PendingPurge TakeOldest()
    {
        var oldest = _oldestFirst.Dequeue();
        _notYetSent.Remove(oldest.Purge);
        _size -= oldest.Purge.Size;
        return oldest;
    }

    private sealed record PendingPurge(Purge Purge, TaskCompletionSource<long> Numbered);
}
