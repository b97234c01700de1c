using HierCache.Caching.Cooperation;
using HierCache.Caching.Eviction;
using HierCache.Caching.Storage;

namespace HierCache.Caching.Topology;

/// <summary>Which objects a cache may take: <c>MinSize &lt;= size &lt; MaxSize</c>, once it has missed them <c>Requests</c> times.</summary>
internal sealed record Admission(long MinSize = 0, long MaxSize = long.MaxValue, int Requests = 1)
{
    public static readonly Admission All = new();
}

/// <summary>A link's one-way delay in seconds and its bandwidth in bytes a second.</summary>
internal sealed record Link(double Delay, double Bandwidth = double.PositiveInfinity);

/// <summary>How a cache is set up. The caches of a regular level share one instance.</summary>
internal sealed record CacheSettings(Capacity Capacity, PolicyChoice Policy)
{
    public Admission Admit { get; init; } = Admission.All;

    public CooperationSettings? Cooperation { get; init; }

    public Link? Uplink { get; init; }

    public bool AdmitsSize(long size) => size >= Admit.MinSize && size < Admit.MaxSize && Capacity.Fits(size);
}

/// <summary>One cache's place in the tree. Its id is its index in <see cref="CacheTree.Caches"/>.</summary>
internal sealed record CacheSpec(int Id, string Name, int Level, int Parent, CacheSettings Settings)
{
    /// <summary>The parent of a cache at the top.</summary>
    public const int Origin = -1;

    /// <summary>Siblings that the scenario listed, nearest first. Null on a regular level.</summary>
    public int[]? NamedSiblings { get; init; }
}

/// <summary>Caches with consecutive ids whose longest path down to an edge is equally long.</summary>
internal sealed record Level(string Name, int First, int Count)
{
    public IEnumerable<int> Ids => Enumerable.Range(First, Count);
}
