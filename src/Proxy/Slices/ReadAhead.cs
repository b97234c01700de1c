using HierCache.Proxy.Clients;
using HierCache.Proxy.Diagnostics;

namespace HierCache.Proxy.Slices;

/// <summary>
/// Gets one client's slices in the order that it needs them. It asks for more ahead the longer the client reads, so a
/// seek costs little and a download does not wait for the origin between slices.
/// </summary>
internal sealed class ReadAhead : IDisposable
{
    private const long MaxBytesAhead = 4 << 20;
    private const int MaxSlicesAhead = 8;

    private readonly Queue<Task<Reply>> _ahead = [];
    private readonly ProxyServices _proxy;
    private readonly Manifest _manifest;
    private readonly SliceSource _source;
    private readonly IEnumerator<long> _needed;
    private readonly Func<Slice, Task<Reply>> _get;
    private readonly bool _fitsSomeCache;
    private Task _latest = Task.CompletedTask;
    private long _taken;
    private volatile bool _isDisposed;

    public ReadAhead(ProxyServices proxy, Manifest manifest, IEnumerable<long> needed, Func<Slice, Task<Reply>> get)
    {
        _proxy = proxy;
        _manifest = manifest;
        _source = proxy.SliceSources.Acquire(manifest.Version);
        _needed = needed.GetEnumerator();
        _get = get;
        _fitsSomeCache = Array.Exists(proxy.Tree.Caches, cache => cache.Settings.Capacity.Fits(manifest.Length));
    }

    // Slices that wait for a slow client must not take the memory that others' misses need.
    private long Window =>
        _proxy.Memory.InFlight > _proxy.Settings.MaxInFlight / 2
            ? 0
            : Math.Min(_taken, Math.Clamp(MaxBytesAhead / _manifest.SliceSize, 1, MaxSlicesAhead));

    /// <summary>The caller owns the reply.</summary>
    public async Task<Reply> NextAsync()
    {
        FillTo(1);
        var reply = await _ahead.Dequeue();
        _taken++;
        FillTo(Window);
        return reply;
    }

    /// <summary>Between slices, gives other clients their turn, and those close behind time to keep up.</summary>
    public async ValueTask GiveWayAsync(ByteRange next)
    {
        var wait = _fitsSomeCache ? TimeSpan.Zero : _source.Convoy.Advance(this, next.Start, next.Length);
        if (wait > TimeSpan.Zero)
            await Task.Delay(wait, _proxy.Time);

        // A client that never makes its socket wait would otherwise keep the thread from all others.
        await Task.Yield();
    }

    /// <summary>Asks anew for a slice that failed.</summary>
    public Task<Reply> AgainAsync(long index) => _get(new Slice(_manifest, index, _source));

    public void Dispose()
    {
        _isDisposed = true;
        _needed.Dispose();
        _source.Convoy.Leave(this);
        _ = DiscardAsync();
    }

    private void FillTo(long count)
    {
        while (_ahead.Count < count && _needed.MoveNext())
        {
            var getting = GetAfterAsync(_latest, new Slice(_manifest, _needed.Current, _source));
            _ahead.Enqueue(getting);
            _latest = getting;
        }
    }

    private async Task<Reply> GetAfterAsync(Task earlier, Slice slice)
    {
        // An open response gives its slices only in order, and an origin that ignores ranges would send all for each.
        if (!_source.HonoursRanges)
            await earlier.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_isDisposed)
            throw new OperationCanceledException();
        return await _get(slice);
    }

    private async Task DiscardAsync()
    {
        foreach (var getting in _ahead)
        {
            try
            {
                var reply = await getting;
                reply.Response.Dispose();
            }
            catch (Exception error) when (error is ProxyException or OperationCanceledException)
            {
                _proxy.Log.SliceNotNeeded(_manifest.Head.Key.WithoutQuery(), error.Message);
            }
        }

        _proxy.SliceSources.Release(_manifest.Version);
    }
}
