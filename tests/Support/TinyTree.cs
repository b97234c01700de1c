using HierCache.Caching;
using HierCache.Simulation.Replay;

namespace HierCache.Tests.Support;

/// <summary>A tree that takes one request at a time, so that a test can say where the copies are after each.</summary>
internal sealed class TinyTree
{
    private readonly InProcessEngine _engine;
    private uint _requestNumber;

    public TinyTree(string scenario, params string[] changes)
    {
        var design = Replays.Read(scenario, changes).ToDesign(0);
        _engine = new InProcessEngine(design, window: 1);
    }

    /// <summary>The time of the next request. Each request advances it by a second.</summary>
    public double Now { get; set; }

    /// <summary>Requests an object, and returns the name of the cache that served it, or "origin".</summary>
    public string Get(ulong key, int edge = 0, long size = 1)
    {
        Request[] requests = [new(key, size, Now, edge, _requestNumber)];
        Now++;
        _requestNumber++;

        var before = _engine.Counts().Caches;
        _engine.Replay(new Batch(requests, StartsCounting: false));
        var after = _engine.Counts().Caches;

        var specs = _engine.Caches.Select(cache => cache.Spec);
        var servers = specs.Where(spec => Served(after[spec.Id]) > Served(before[spec.Id]));
        return servers.Select(spec => spec.Name).SingleOrDefault("origin");
    }

    /// <summary>The names of the caches that hold the object, separated by spaces.</summary>
    public string Holders(ulong key)
    {
        var holders = _engine.Caches.Where(cache => cache.Store.Find(key) >= 0);
        return string.Join(' ', holders.Select(cache => cache.Spec.Name));
    }

    public CacheCounts CountsOf(string name)
    {
        var id = _engine.Caches.Single(cache => cache.Spec.Name == name).Spec.Id;
        return _engine.Counts().Caches[id];
    }

    private static long Served(CacheCounts counts) => counts.Hits.Requests + counts.ServedToSiblings.Requests;
}
