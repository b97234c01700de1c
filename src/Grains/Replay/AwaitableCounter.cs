namespace HierCache.Grains.Replay;

/// <summary>A counter that a grain's other calls can wait for. Not thread-safe: use it within one grain.</summary>
internal sealed class AwaitableCounter
{
    private TaskCompletionSource? _incremented;

    public long Value { get; private set; }

    public void Increment()
    {
        Value++;
        _incremented?.SetResult();
        _incremented = null;
    }

    /// <summary>False if there is no increment within the timeout.</summary>
    public Task<bool> WaitForIncrementAsync(TimeSpan timeout) => WaitForAsync(Value + 1, timeout);

    /// <summary>False if it times out below the target. Each increment restarts the timeout.</summary>
    public async Task<bool> WaitForAsync(long target, TimeSpan timeout)
    {
        while (Value < target)
        {
            var before = Value;
            _incremented ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            await _incremented.Task.WaitAsync(timeout).IgnoringErrors();
            if (Value == before)
                return false;
        }

        return true;
    }
}
