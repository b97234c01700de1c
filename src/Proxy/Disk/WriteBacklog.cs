namespace HierCache.Proxy.Disk;

/// <summary>
/// The copies that wait to be written to one disk, oldest first. It bounds the memory that they hold, and what a crash
/// can lose. Thread-safe.
/// </summary>
internal sealed class WriteBacklog(TimeProvider time)
{
    public static readonly TimeSpan MaxAge = TimeSpan.FromSeconds(1);

    private const long MaxBytes = 32 << 20;

    private readonly LinkedList<Write> _writes = [];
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
                waited = time.GetElapsedTime(Math.Min(_writes.First?.Value.Since ?? start, start));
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

    public LinkedListNode<Write> Add(long bytes)
    {
        lock (_writes)
        {
            _bytes += bytes;
            return _writes.AddLast(new Write(bytes, time.GetTimestamp()));
        }
    }

    public void Remove(LinkedListNode<Write> write)
    {
        lock (_writes)
        {
            _writes.Remove(write);
            _bytes -= write.Value.Bytes;

            // Only when there is room for many, or all who wait would wake for each write.
            if (_bytes >= MaxBytes / 2)
                return;
            _shortened?.SetResult();
            _shortened = null;
        }
    }

    internal readonly record struct Write(long Bytes, long Since);
}
