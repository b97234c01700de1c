using HierCache.Caching;
using HierCache.Caching.Cooperation;

namespace HierCache.Proxy.Tree;

/// <summary>Consecutive updates of one cache's digest, the first of which has the number <c>First</c>.</summary>
internal sealed record DigestBatch(int Cache, long First, DigestUpdate[] Updates)
{
    public long Next => First + Updates.Length;
}

/// <summary>Numbers one cache's digest updates, and passes them on. Used under the cache's lock.</summary>
internal sealed class DigestOutbox(Cache cache, DigestExchange exchange)
{
    private readonly List<DigestUpdate> _unsent = [];

    // From a random start, so that nobody takes a new cache's updates to follow a lost one's.
    private long _next = Random.Shared.NextInt64(long.MaxValue / 2);

    /// <summary>Gives new updates to this silo's walks, and keeps them for the other silos.</summary>
    public void Collect()
    {
        while (cache.DigestUpdates.TryDequeue(out var update))
        {
            exchange.Schedule(new DigestBatch(cache.Spec.Id, _next, [update]));
            _unsent.Add(update);
            _next++;
        }
    }

    public DigestBatch Take()
    {
        var batch = new DigestBatch(cache.Spec.Id, _next - _unsent.Count, [.. _unsent]);
        _unsent.Clear();
        return batch;
    }

    /// <summary>One update that stands for all so far.</summary>
    public DigestBatch Snapshot() => new(cache.Spec.Id, _next - 1, [cache.DigestSnapshot()]);
}
