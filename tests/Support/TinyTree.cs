using HierCache.Caching;
using HierCache.Simulation.Replay;

namespace HierCache.Tests.Support;

/// <summary>A tree that takes one request at a time, so that a test can say where the copies are after each.</summary>
internal sealed class TinyTree
{
    private readonly InProcessEngine _engine;
    private uint _number;

    public TinyTree(string scenario, params string[] changes) =>
        _engine = new InProcessEngine(Replays.Read(scenario, changes).ToDesign(0), window: 1);

    public double Now { get; set; }

    /// <summary>Returns the cache that served it, or "origin".</summary>
    public string Get(ulong key, int edge = 0, long size = 1)
    {
        var before = _engine.Counts().Caches;
        _engine.Replay(new Batch(new[] { new Request(key, size, Now++, edge, _number++) }, StartsCounting: false));
        var after = _engine.Counts().Caches;
        long Served(CacheCounts counts) => counts.Hits.Requests + counts.ServedToSiblings.Requests;
        return _engine
            .Caches.SingleOrDefault(cache => Served(after[cache.Spec.Id]) > Served(before[cache.Spec.Id]))
            ?.Spec.Name
            ?? "origin";
    }

    public string Holders(ulong key) =>
        string.Join(' ', _engine.Caches.Where(cache => cache.Store.Find(key) >= 0).Select(cache => cache.Spec.Name));

    public CacheCounts CountsOf(string name) =>
        _engine.Counts().Caches[_engine.Caches.Single(cache => cache.Spec.Name == name).Spec.Id];
}
