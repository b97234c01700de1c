using HierCache.Caching.Cooperation;

namespace HierCache.Grains.Replay;

/// <summary>
/// Puts each cache's digest updates back in order as the stream delivers them, and fetches any that it does not.
/// </summary>
internal sealed class DigestInbox(ICacheGrain[] caches, TimeSpan streamTimeout)
{
    private readonly Dictionary<(int Cache, long Number), DigestUpdate> _arrived = [];
    private readonly long[] _applied = new long[caches.Length];
    private readonly AwaitableCounter _arrivals = new();

    /// <summary>How many of the cache's updates have taken effect.</summary>
    public long AppliedCount(int cache) => _applied[cache];

    public void Accept(DigestUpdates message)
    {
        var firstNeeded = Math.Max(message.First, _applied[message.Cache]);
        var end = message.First + message.Updates.Length;
        for (var number = firstNeeded; number < end; number++)
            _arrived[(message.Cache, number)] = message.Updates[number - message.First];
        _arrivals.Increment();
    }

    /// <summary>Takes the cache's next update, which the cache must already have published.</summary>
    public async ValueTask<DigestUpdate> NextAsync(int cache)
    {
        DigestUpdate? update;
        while (!_arrived.Remove((cache, _applied[cache]), out update))
        {
            var anyArrived = await _arrivals.WaitForIncrementAsync(streamTimeout);
            if (!anyArrived)
                Accept(await caches[cache].ResendDigests());
        }

        _applied[cache]++;
        return update;
    }
}
