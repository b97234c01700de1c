namespace HierCache.Proxy.Disk;

/// <summary>
/// The copies that wait to be written to one disk, oldest first. It bounds the memory that they hold, and what a crash
/// can lose. Thread-safe.
/// </summary>
internal sealed class WriteBacklog(TimeProvider time)
{
    public static readonly TimeSpan MaxAge = TimeSpan.FromSeconds(1);

    private const long MaxBytes = 32 << 20;

    private readonly Queue<(long Bytes, long Since)> _writes = [];
    private TaskCompletionSource? _shortened;
    private long _bytes;

    /// <summary>Holds a burst back to the disk's speed. False, at once, if the disk has fallen behind.</summary>
    public async ValueTask<bool> WaitForRoomAsync()
    {
        var start = time.GetTimestamp();
        while (true)
        {
            Task shortened;
            TimeSpan waited;
            lock (_writes)
            {
                waited = time.GetElapsedTime(_writes.TryPeek(out var oldest) ? Math.Min(oldest.Since, start) : start);
                if (waited >= MaxAge)
                    return false;
                if (_bytes < MaxBytes)
                    return true;
                _shortened ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                shortened = _shortened.Task;
            }

            await shortened.WaitAtMost(MaxAge - waited, time);
        }
    }

    public void Add(long bytes)
    {
        lock (_writes)
        {
            _writes.Enqueue((bytes, time.GetTimestamp()));
            _bytes += bytes;
        }
    }

    public void RemoveOldest()
    {
        lock (_writes)
        {
            _bytes -= _writes.Dequeue().Bytes;
            if (_bytes >= MaxBytes)
                return;
            _shortened?.SetResult();
            _shortened = null;
        }
    }
}
