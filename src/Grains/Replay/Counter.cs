namespace HierCache.Grains.Replay;

/// <summary>A rising number that a grain's other calls can wait for. Only for use within one grain.</summary>
internal sealed class Counter
{
    private TaskCompletionSource? _raised;

    public long Value { get; private set; }

    public void Raise()
    {
        Value++;
        _raised?.SetResult();
        _raised = null;
    }

    /// <summary>False if it stands still below the target for as long as the patience.</summary>
    public async Task<bool> Reaches(long target, TimeSpan patience)
    {
        while (Value < target)
        {
            var before = Value;
            await (_raised ??= new(TaskCreationOptions.RunContinuationsAsynchronously))
                .Task.WaitAsync(patience)
                .ConfigureAwait(
                    ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext
                );
            if (Value == before)
                return false;
        }

        return true;
    }
}
