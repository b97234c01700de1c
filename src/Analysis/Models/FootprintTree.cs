using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Analysis.Models;

/// <summary>
/// The lowest levels of a tree as <see cref="FootprintCache"/>s, for one pass over a workload. Each cache is fed the
/// predicted misses of its children.
/// </summary>
internal sealed class FootprintTree
{
    private readonly Design _design;

    /// <summary>Has a cache for each list of stretches, in order of id. The origin stands in for those above.</summary>
    public FootprintTree(Design design, IEnumerable<IReadOnlyList<Stretch>> stretches)
    {
        _design = design;
        Caches = [.. design.Tree.Caches.Zip(stretches, CreateCache)];

        FootprintCache CreateCache(CacheSpec cache, IReadOnlyList<Stretch> its) =>
            new(cache.Settings, design.SizeChange, its);
    }

    public FootprintCache[] Caches { get; }

    /// <summary>The caches that the latest request reached, from the top down, and whether each one hit.</summary>
    public List<(CacheSpec Cache, bool IsHit)> Path { get; } = [];

    public void StartCounting() => Array.ForEach(Caches, cache => cache.StartCounting());

    public void Send(in Request request)
    {
        Path.Clear();
        Fetch(request.Edge, request);
    }

    /// <summary>Returns when the response expires, because a child's copy is as old as its parent's.</summary>
    private double Fetch(int id, in Request request)
    {
        if (id == CacheSpec.Origin || id >= Caches.Length)
            return _design.Lifetime.Expiry(request);

        var spec = _design.Tree.Caches[id];
        if (Caches[id].LookUp(request) is { } copyExpires)
        {
            Path.Add((spec, IsHit: true));
            return copyExpires;
        }

        var expires = Fetch(spec.Parent, request);
        Caches[id].Store(request, expires);
        Path.Add((spec, IsHit: false));
        return expires;
    }
}
