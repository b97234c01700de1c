namespace HierCache.Caching.Topology;

/// <summary>Caches with consecutive ids whose longest path down to an edge is equally long.</summary>
internal sealed record Level(string Name, int First, int Count)
{
    public IEnumerable<int> Ids => Enumerable.Range(First, Count);
}
