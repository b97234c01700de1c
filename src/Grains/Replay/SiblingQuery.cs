using HierCache.Caching;
using HierCache.Caching.Cooperation;

namespace HierCache.Grains.Replay;

/// <summary>
/// Asks siblings about a round's misses. Sibling links divide the caches into connected components. Every member of a
/// component gets the same list of all its misses, so the list is made once however large the component is.
/// </summary>
internal sealed class SiblingQuery
{
    private readonly ICacheGrain[] _caches;
    private readonly int[] _componentOf;
    private readonly ILookup<int, int> _members;

    // By cache: whether it holds each object on its component's list.
    private readonly Records<bool>[] _held;

    // By miss: its position on its component's list.
    private readonly List<int> _positions = [];

    public SiblingQuery(Design design, ICacheGrain[] caches)
    {
        _caches = caches;
        _held = new Records<bool>[caches.Length];
        _componentOf = FindComponents(design, caches.Length);
        _members = Enumerable.Range(0, caches.Length).ToLookup(cache => _componentOf[cache]);
    }

    public Task QueryAsync(List<Visit> misses)
    {
        var requestsByComponent = new Dictionary<int, List<Request>>();
        _positions.Clear();
        foreach (var miss in misses)
        {
            var component = _componentOf[miss.Cache];
            if (!requestsByComponent.TryGetValue(component, out var requests))
            {
                requests = [];
                requestsByComponent[component] = requests;
            }

            _positions.Add(requests.Count);
            requests.Add(miss.Request);
        }

        var queries = new List<Task>();
        foreach (var (component, requests) in requestsByComponent)
        {
            Records<Request> message = requests.ToArray();
            foreach (var member in _members[component])
                queries.Add(QueryMemberAsync(member, message));
        }

        return Task.WhenAll(queries);
    }

    /// <summary>The sibling's answer about the miss with this index in the last query.</summary>
    public bool Holds(int sibling, int miss) => _held[sibling].Span[_positions[miss]];

    // Union-find, in which a component is named by its root. Siblings that are chosen by hash are never queried.
    private static int[] FindComponents(Design design, int cacheCount)
    {
        var parents = Enumerable.Range(0, cacheCount).ToArray();
        for (var cache = 0; cache < cacheCount; cache++)
        {
            if (design.SiblingGroupOf(cache) is not { Lookup: not Lookup.Hash } group)
                continue;

            foreach (var sibling in group.All)
            {
                var siblingRoot = FindRoot(parents, sibling);
                parents[siblingRoot] = FindRoot(parents, cache);
            }
        }

        return [.. Enumerable.Range(0, cacheCount).Select(cache => FindRoot(parents, cache))];
    }

    // It halves the path as it goes, so that later searches are short.
    private static int FindRoot(int[] parents, int cache)
    {
        while (parents[cache] != cache)
        {
            var grandparent = parents[parents[cache]];
            parents[cache] = grandparent;
            cache = grandparent;
        }

        return cache;
    }

    private async Task QueryMemberAsync(int member, Records<Request> requests) =>
        _held[member] = await _caches[member].Holds(requests);
}
