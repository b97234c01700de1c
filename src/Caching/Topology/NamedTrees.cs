using HierCache.Caching.Cooperation;

namespace HierCache.Caching.Topology;

/// <summary>A cache as a scenario lists it. <c>Refuse</c> makes an error that points at its entry.</summary>
internal sealed record NamedCache(
    string Name,
    string? Parent,
    IReadOnlyList<string> Siblings,
    CacheSettings Settings,
    Func<string, Exception> Refuse
);

/// <summary>Builds a tree of any shape from a list of caches that name their parent and siblings.</summary>
internal static class NamedTrees
{
    public static CacheTree Build(IReadOnlyList<NamedCache> listed)
    {
        var byName = IndexByName(listed);
        foreach (var cache in listed)
            CheckReferences(cache, byName);

        var heights = Heights(listed, byName);
        foreach (var cache in listed)
            CheckSiblings(cache, byName, heights);

        var caches = NumberByHeight(listed, heights);
        return new CacheTree(caches, LevelsOf(caches));
    }

    private static Dictionary<string, NamedCache> IndexByName(IReadOnlyList<NamedCache> listed)
    {
        var byName = new Dictionary<string, NamedCache>();
        foreach (var cache in listed)
        {
            if (!byName.TryAdd(cache.Name, cache))
                throw cache.Refuse($"two caches are named '{cache.Name}'");
        }

        return byName;
    }

    private static void CheckReferences(NamedCache cache, Dictionary<string, NamedCache> byName)
    {
        foreach (var name in cache.Siblings.Append(cache.Parent))
        {
            if (name is not null && !byName.ContainsKey(name))
                throw cache.Refuse($"cache '{cache.Name}' refers to '{name}', and no cache has that name");
        }
    }

    /// <summary>For each cache, the length of the longest path down from it to an edge.</summary>
    private static Dictionary<string, int> Heights(
        IReadOnlyList<NamedCache> listed,
        Dictionary<string, NamedCache> byName
    )
    {
        var heights = new Dictionary<string, int>();
        foreach (var start in listed)
        {
            var path = new List<string>();
            for (var name = start.Name; name is not null; name = byName[name].Parent)
            {
                if (path.Contains(name))
                {
                    var cycle = string.Join(" -> ", path.Skip(path.IndexOf(name)));
                    throw byName[name].Refuse($"parents form a cycle: {cycle} -> {name}");
                }

                if (path.Count == CacheTree.MaxLevels)
                {
                    var message = $"the parents above '{start.Name}' go past {CacheTree.MaxLevels} levels, the limit";
                    throw start.Refuse(message);
                }

                heights[name] = Math.Max(heights.GetValueOrDefault(name), path.Count);
                path.Add(name);
            }
        }

        return heights;
    }

    private static void CheckSiblings(
        NamedCache cache,
        Dictionary<string, NamedCache> byName,
        Dictionary<string, int> heights
    )
    {
        var hasDuplicates = cache.Siblings.Distinct().Count() < cache.Siblings.Count;
        if (hasDuplicates || cache.Siblings.Contains(cache.Name))
            throw cache.Refuse($"the siblings of '{cache.Name}' must be other caches, each named once");

        var lookup = cache.Settings.Cooperation?.Lookup;
        var group = cache.Siblings.Append(cache.Name).ToHashSet();
        foreach (var sibling in cache.Siblings.Select(name => byName[name]))
        {
            var pair = $"'{cache.Name}' and its sibling '{sibling.Name}'";
            if (heights[sibling.Name] != heights[cache.Name])
                throw cache.Refuse($"{pair} are on different levels");

            // Any cache can answer a query, unless it shares objects by hash.
            var siblingLookup = sibling.Settings.Cooperation?.Lookup;
            var answersQuery = lookup == Lookup.Query && siblingLookup != Lookup.Hash;
            if (siblingLookup != lookup && !answersQuery)
                throw cache.Refuse($"{pair} must use the same lookup");

            if (lookup != Lookup.Hash)
                continue;
            var sameGroup = group.SetEquals(sibling.Siblings.Append(sibling.Name));
            if (!sameGroup || sibling.Parent != cache.Parent)
                throw cache.Refuse($"{pair} share objects by hash, so they need the same parent and the same group");
        }
    }

    private static CacheSpec[] NumberByHeight(IReadOnlyList<NamedCache> listed, Dictionary<string, int> heights)
    {
        var ordered = listed.OrderBy(cache => heights[cache.Name]).ToList();
        var ids = ordered.Index().ToDictionary(entry => entry.Item.Name, entry => entry.Index);
        return [.. ordered.Select(ToSpec)];

        CacheSpec ToSpec(NamedCache cache)
        {
            var parent = cache.Parent is null ? CacheSpec.Origin : ids[cache.Parent];
            return new CacheSpec(ids[cache.Name], cache.Name, heights[cache.Name], parent, cache.Settings)
            {
                NamedSiblings = [.. cache.Siblings.Select(name => ids[name])],
            };
        }
    }

    private static Level[] LevelsOf(CacheSpec[] caches)
    {
        var top = caches[^1].Level;
        var levels = caches.GroupBy(cache => cache.Level);
        return [.. levels.Select(level => new Level(LevelName(level.Key, top), level.First().Id, level.Count()))];
    }

    private static string LevelName(int level, int top)
    {
        if (level == 0)
            return "edge";
        return level == top ? "root" : $"level-{level}";
    }
}
