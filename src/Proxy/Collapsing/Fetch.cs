using HierCache.Proxy.Bodies;
using HierCache.Proxy.Freshness;

namespace HierCache.Proxy.Collapsing;

/// <summary>Names a fetch in the whole cluster: its silo, its key in that silo's table, and its number there.</summary>
internal readonly record struct FetchId(string Silo, ulong Key, long Number);

/// <summary>
/// One leader's work on a miss, as its waiters see it. It keeps its outcomes until the leader and all the waiters have
/// left, so a body that no cache took is still there for the last of them. Thread-safe.
/// </summary>
internal sealed class Fetch(FetchId id)
{
    private readonly TaskCompletionSource<FetchOutcome> _first = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private readonly TaskCompletionSource<FetchOutcome> _final = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );
    private int _users = 1;

    public FetchId Id => id;

    /// <summary>How long its body has stood still.</summary>
    public TimeSpan Silence => Download?.Silence ?? TimeSpan.Zero;

    public bool IsBroken => Download?.Ended is { IsCompleted: true, Result: NotStoredReason.Incomplete };

    private Download? Download => _final.Task.IsCompleted ? _final.Task.Result.Response?.Body?.Download : null;

    /// <summary>False if everyone has left. After true, <see cref="WaitAsync"/> must be called once.</summary>
    public bool TryJoin()
    {
        while (true)
        {
            var users = Volatile.Read(ref _users);
            if (users == 0)
                return false;
            if (Interlocked.CompareExchange(ref _users, users + 1, users) == users)
                return true;
        }
    }

    public async ValueTask<FetchOutcome> WaitAsync(bool acceptsStale)
    {
        try
        {
            var outcome = await (acceptsStale && !_final.Task.IsCompleted ? _first.Task : _final.Task);
            return outcome with { Response = outcome.Response?.Share() };
        }
        finally
        {
            Leave();
        }
    }

    /// <summary>
    /// Takes over the outcome's response. Only the first stale copy and the first final outcome count.
    /// </summary>
    public void Publish(FetchOutcome outcome)
    {
        var isFinal = outcome.Kind != OutcomeKind.Stale && _final.TrySetResult(outcome);
        var isFirst = _first.TrySetResult(outcome);
        if (!isFinal && !isFirst)
            outcome.Response?.Dispose();
    }

    /// <summary>The leader calls it once, after the final outcome.</summary>
    public void Leave()
    {
        if (Interlocked.Decrement(ref _users) > 0)
            return;
        _first.Task.Result.Response?.Dispose();
        _final.Task.Result.Response?.Dispose();
    }
}
