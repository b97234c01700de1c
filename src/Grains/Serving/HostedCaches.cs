using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Grains.Status;
using HierCache.Proxy;
using HierCache.Proxy.Tree;
using HierCache.Scenarios;

namespace HierCache.Grains.Serving;

/// <summary>
/// The caches that are in this process: those whose home it is, and those that it has yet to hand over. Any thread may
/// read it, and one at a time change it.
/// </summary>
internal sealed class HostedCaches(ProxyServices proxy, CacheGauges gauges, string treeId)
{
    private readonly LocalCache?[] _caches = new LocalCache[proxy.Tree.Caches.Length];
    private readonly Design?[] _designs = new Design[proxy.Tree.Caches.Length];

    /// <summary>The part of their capacity that the caches get, for want of memory.</summary>
    public double Share { get; private set; } = 1;

    public IEnumerable<LocalCache> All => _caches.OfType<LocalCache>();

    public LocalCache? this[int id] => _caches[id];

    /// <summary>Opens these caches, or gives them the present settings.</summary>
    public void Host(IReadOnlyList<int> ids, ServingSettings settings)
    {
        var design = FitInMemory(ids, settings);
        foreach (var id in ids)
        {
            if (_caches[id] is not { } cache)
                _caches[id] = new LocalCache(proxy, design, id, made => gauges.Add(treeId, "serve", design, made));
            else if (!design.SetsUpAlike(id, _designs[id]!))
                cache.Reconfigure(design);
            _designs[id] = design;
        }
    }

    public void Remove(LocalCache cache) => _caches[cache.Spec.Id] = null;

    // When silos are lost, the rest inherit their caches, and must not run out of memory in turn.
    private Design FitInMemory(IReadOnlyList<int> ids, ServingSettings settings)
    {
        var design = settings.Design;
        var capacity = ids.Sum(id => (double)design.Tree.Caches[id].Settings.Capacity.BytesOrZero);
        var share = Math.Min(1, settings.MaxCapacity / capacity);
        if (share < 1 && share != Share)
            proxy.Log.CachesShrunk(Units.FormatBytes((long)capacity), Units.FormatBytes(settings.MaxCapacity), share);
        Share = share;
        return share < 1 ? design.WithTree(design.Tree.WithCapacities(Shrink)) : design;

        Capacity Shrink(Capacity whole) =>
            whole.Unit == CapacityUnit.Bytes ? Capacity.Bytes((long)(whole.Amount * share)) : whole;
    }
}
