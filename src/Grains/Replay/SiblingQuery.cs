using HierCache.Caching;
using HierCache.Caching.Cooperation;

namespace HierCache.Grains.Replay;

/// <summary>
/// Asks siblings about a round's misses. Caches that are linked as siblings form a circle, and every member gets the
/// same list of the circle's misses, so the list is made once however large the group is.
/// </summary>
internal sealed class SiblingQuery
{
    private readonly ICacheGrain[] _caches;
    private readonly int[] _circleOf;
    private readonly ILookup<int, int> _members;
    private readonly Records<bool>[] _held;
    private readonly List<int> _places = [];

    public SiblingQuery(Design design, ICacheGrain[] caches)
    {
        _caches = caches;
        _held = new Records<bool>[caches.Length];
        var leaders = Enumerable.Range(0, caches.Length).ToArray();
        int LeaderOf(int cache)
        {
            while (leaders[cache] != cache)
                cache = leaders[cache] = leaders[leaders[cache]];
            return cache;
        }

        for (var cache = 0; cache < caches.Length; cache++)
        {
            foreach (var sibling in design.SiblingGroupOf(cache) is { Lookup: not Lookup.Hash } group ? group.All : [])
                leaders[LeaderOf(sibling)] = LeaderOf(cache);
        }

        _circleOf = [.. Enumerable.Range(0, caches.Length).Select(LeaderOf)];
        _members = Enumerable.Range(0, caches.Length).ToLookup(cache => _circleOf[cache]);
    }

    public Task AskAsync(List<Visit> misses)
    {
        var lists = new Dictionary<int, List<Request>>();
        _places.Clear();
        foreach (var miss in misses)
        {
            if (!lists.TryGetValue(_circleOf[miss.Cache], out var list))
                lists[_circleOf[miss.Cache]] = list = [];
            _places.Add(list.Count);
            list.Add(miss.Request);
        }

        return Task.WhenAll(
            lists.SelectMany(circle =>
            {
                Request[] requests = [.. circle.Value];
                return _members[circle.Key]
                    .Select(async member => _held[member] = await _caches[member].Holds(requests));
            })
        );
    }

    public bool Holds(int sibling, int miss) => _held[sibling].Span[_places[miss]];
}
