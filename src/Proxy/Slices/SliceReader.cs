using System.IO.Pipelines;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Origins;

namespace HierCache.Proxy.Slices;

/// <summary>
/// Reads one client's ranges of a sliced object. Each slice is a request of its own to the tree, which is collapsed,
/// fetched and stored like any other.
/// </summary>
internal sealed class SliceReader : IRangeReader, IDisposable
{
    // One for an open response that the origin has closed meanwhile, and one for a fault.
    private const int MaxRetries = 2;

    private readonly ProxyServices _proxy;
    private readonly ClientRequest _client;
    private readonly Manifest _manifest;
    private readonly ReadAhead _slices;
    private ResponseReader? _current;
    private long _index;

    /// <param name="proxy">The silo.</param>
    /// <param name="client">Its result becomes a miss if any slice is one.</param>
    /// <param name="manifest">The object.</param>
    /// <param name="ranges">All that will be read, in order.</param>
    public SliceReader(ProxyServices proxy, ClientRequest client, Manifest manifest, ByteRange[] ranges)
    {
        var request = client.Detach();
        var collapser = new Collapser(proxy);
        _proxy = proxy;
        _client = client;
        _manifest = manifest;
        _index = manifest.IndexOf(ranges[0].Start);
        _slices = new ReadAhead(proxy, manifest, IndexesOf(ranges), slice =>
            collapser.GetAsync(slice.RequestFor(request, proxy.Now), client.Edge).AsTask()
        );
    }

    public Task Storing => _current?.Storing ?? Task.CompletedTask;

    /// <summary>Gets the first slice, while the client can still be given another answer. The reader owns it.</summary>
    public Task<Reply> OpenAsync() => TakeAsync(_slices.NextAsync());

    public async ValueTask<int> CopyAsync(ByteRange range, PipeWriter output, CancellationToken cancel)
    {
        var index = _manifest.IndexOf(range.Start);
        var slice = _manifest.RangeOf(index);
        var part = new ByteRange(range.Start - slice.Start, Math.Min(range.End, slice.End) - slice.Start);
        for (var retries = 0; ; retries++)
        {
            try
            {
                if (retries > 0)
                    await TakeAsync(_slices.AgainAsync(index));
                else if (index != _index)
                    await MoveToAsync(index);
                return await _current!.CopyAsync(part, output, cancel);
            }
            catch (Exception error) when (error is IOException or OriginException && retries < MaxRetries)
            {
                cancel.ThrowIfCancellationRequested();
                _proxy.Log.SliceRetried(_manifest.Head.Key.WithoutQuery(), error.Message);
            }
            catch (ProxyException error)
            {
                throw new IOException(error.Message, error);
            }
        }
    }

    public void Dispose()
    {
        _current?.Dispose();
        _slices.Dispose();
    }

    private IEnumerable<long> IndexesOf(ByteRange[] ranges)
    {
        var previous = -1L;
        foreach (var range in ranges)
        {
            for (var index = _manifest.IndexOf(range.Start); index <= _manifest.IndexOf(range.End - 1); index++)
            {
                if (index != previous)
                    yield return index;
                previous = index;
            }
        }
    }

    private async ValueTask MoveToAsync(long index)
    {
        // A download goes no faster than the caches take its slices, or those would pile up in memory.
        await Storing.WaitAtMost(BodyWriter.MaxStoringWait, _proxy.Time);
        await _slices.GiveWayAsync(_manifest.RangeOf(index));
        _index = index;
        await TakeAsync(_slices.NextAsync());
    }

    private async Task<Reply> TakeAsync(Task<Reply> getting)
    {
        _current?.Dispose();
        _current = null;
        try
        {
            var reply = await getting;
            _current = new ResponseReader(reply);
            if (reply.Result == CacheResult.Miss || _client.Result == CacheResult.Hit)
                _client.Result = reply.Result;
            return reply;
        }
        catch (SliceException error) when (error.EndsVersion)
        {
            // Before the client sees the break, so that its next request finds the new version.
            await _manifest.RemoveAsync(_proxy, _client);
            throw;
        }
    }
}
