using HierCache.Caching.Topology;

namespace HierCache.Caching.Cooperation;

/// <summary>One cache's siblings. On a regular level, a group of k is a block of k consecutive caches.</summary>
internal sealed class SiblingGroup(CacheTree tree, CacheSpec cache, CooperationSettings settings)
{
    // Made on first use: in a large hashed group nobody needs the lists. Two threads would make the same.
    private readonly int[]?[] _siblings = new int[settings.Bands.Length][];
    private int[]? _namedGroup;

    public Lookup Lookup => settings.Lookup;

    /// <summary>Every sibling that is ever queried, whatever the size.</summary>
    public IEnumerable<int> All => settings.Bands.SelectMany(band => Siblings(band.MinSize)).Distinct();

    /// <summary>Null for a cache with no siblings.</summary>
    public static SiblingGroup? Of(CacheTree tree, CacheSpec cache)
    {
        if (cache.Settings.Cooperation is not { } cooperation)
            return null;

        var hasSiblings = cache.NamedSiblings?.Length > 0 || cooperation.Bands.Any(band => band.Group > 1);
        return hasSiblings ? new SiblingGroup(tree, cache, cooperation) : null;
    }

    /// <summary>The siblings to query for an object of this size, nearest first.</summary>
    public int[] Siblings(long size)
    {
        if (cache.NamedSiblings is { } named)
            return named;

        ref var siblings = ref _siblings[settings.BandOf(size)];
        siblings ??= NearestFirst(Block(size));
        return siblings;
    }

    /// <summary>The one cache of the group that may keep the object.</summary>
    public int Owner(in Request request)
    {
        if (cache.NamedSiblings is { } named)
        {
            // Sorted, so that every member numbers the group alike.
            _namedGroup ??= [.. named.Append(cache.Id).Order()];
            return _namedGroup[Rendezvous.Choose(request.Key, cache.Level, _namedGroup.Length)];
        }

        var (first, count) = Block(request.Size);
        return first + Rendezvous.Choose(request.Key, cache.Level, count);
    }

    private (int First, int Count) Block(long size)
    {
        var level = tree.Levels[cache.Level];
        var group = settings.Bands[settings.BandOf(size)].Group;
        var offset = (cache.Id - level.First) / group * group;
        return (level.First + offset, Math.Min(group, level.Count - offset));
    }

    // Equally near siblings are taken in a ring that starts at this cache, which spreads the load over them.
    private int[] NearestFirst((int First, int Count) block)
    {
        var first = tree.Levels[cache.Level].First;
        var ownPlace = cache.Id - block.First;
        var ring = Enumerable.Range(1, block.Count - 1).Select(step => block.First + ((ownPlace + step) % block.Count));
        return [.. ring.OrderBy(sibling => tree.Oary?.LinksToMeet(cache.Id - first, sibling - first))];
    }
}
