using HierCache.Caching.Cooperation;

namespace HierCache.Grains.Replay;

/// <summary>Puts each cache's digest updates back in order as the stream brings them, and fetches any that it does not.</summary>
internal sealed class DigestInbox(ICacheGrain[] caches, TimeSpan patience)
{
    private readonly Dictionary<(int Cache, long Number), DigestUpdate> _arrived = [];
    private readonly long[] _heard = new long[caches.Length];
    private readonly Counter _arrivals = new();

    /// <summary>How many of the cache's updates have taken effect.</summary>
    public long Heard(int cache) => _heard[cache];

    public void Accept(DigestUpdates news)
    {
        for (var number = Math.Max(news.First, _heard[news.Cache]); number < news.First + news.Updates.Length; number++)
            _arrived[(news.Cache, number)] = news.Updates[number - news.First];
        _arrivals.Raise();
    }

    public async ValueTask<DigestUpdate> NextAsync(int cache)
    {
        DigestUpdate? update;
        while (!_arrived.Remove((cache, _heard[cache]), out update))
        {
            if (!await _arrivals.Reaches(_arrivals.Value + 1, patience))
                Accept(await caches[cache].ResendDigests());
        }

        _heard[cache]++;
        return update;
    }
}
