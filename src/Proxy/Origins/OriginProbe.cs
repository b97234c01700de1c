using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Origins;

/// <summary>The one request that asks a pool which is down. If it lasts, its clients are sent a stale copy.</summary>
internal sealed class OriginProbe : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(250);

    private readonly Lock _gate = new();
    private readonly OriginPool _pool;
    private readonly Response _stale;
    private readonly ITimer _timer;
    private bool _isOver;

    /// <summary>Takes over the stale copy. <c>send</c> is never called after <see cref="Dispose"/>.</summary>
    public OriginProbe(OriginPool pool, Response stale, Action<Response> send, TimeProvider time)
    {
        _pool = pool;
        _stale = stale;
        _timer = time.CreateTimer(_ => SendUnlessOver(send), state: null, Grace, Timeout.InfiniteTimeSpan);
    }

    public void Dispose()
    {
        lock (_gate)
            _isOver = true;
        _timer.Dispose();
        _stale.Dispose();
        _pool.EndProbe();
    }

    private void SendUnlessOver(Action<Response> send)
    {
        lock (_gate)
        {
            if (!_isOver)
                send(_stale);
        }
    }
}
