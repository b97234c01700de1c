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
        var byName = new Dictionary<string, NamedCache>();
        foreach (var cache in listed.Where(cache => !byName.TryAdd(cache.Name, cache)))
            throw cache.Refuse($"two caches are named '{cache.Name}'");
        foreach (var cache in listed)
        {
            foreach (
                var name in cache
                    .Siblings.Append(cache.Parent)
                    .OfType<string>()
                    .Where(name => !byName.ContainsKey(name))
            )
                throw cache.Refuse($"cache '{cache.Name}' refers to '{name}', and no cache has that name");
        }

        var heights = Heights(listed, byName);
        foreach (var cache in listed)
            CheckSiblings(cache, byName, heights);

        var ordered = listed.OrderBy(cache => heights[cache.Name]).ToList();
        var ids = ordered.Index().ToDictionary(entry => entry.Item.Name, entry => entry.Index);
        CacheSpec[] caches =
        [
            .. ordered.Select(cache => new CacheSpec(
                ids[cache.Name],
                cache.Name,
                heights[cache.Name],
                cache.Parent is null ? CacheSpec.Origin : ids[cache.Parent],
                cache.Settings
            )
            {
                NamedSiblings = [.. cache.Siblings.Select(name => ids[name])],
            }),
        ];
        var top = caches[^1].Level;
        return new CacheTree(
            caches,
            [
                .. caches
                    .GroupBy(cache => cache.Level)
                    .Select(level => new Level(
                        level.Key == 0 ? "edge"
                            : level.Key == top ? "root"
                            : $"level-{level.Key}",
                        level.First().Id,
                        level.Count()
                    )),
            ]
        );
    }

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
                    throw byName[name]
                        .Refuse(
                            $"parents form a cycle: {string.Join(" -> ", path.SkipWhile(step => step != name))} -> {name}"
                        );
                if (path.Count == CacheTree.MaxLevels)
                    throw start.Refuse(
                        $"the parents above '{start.Name}' go past {CacheTree.MaxLevels} levels, the limit"
                    );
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
        if (cache.Siblings.Contains(cache.Name) || cache.Siblings.Distinct().Count() < cache.Siblings.Count)
            throw cache.Refuse($"the siblings of '{cache.Name}' must be other caches, each named once");

        var lookup = cache.Settings.Cooperation?.Lookup;
        var group = cache.Siblings.Append(cache.Name).ToHashSet();
        foreach (var sibling in cache.Siblings.Select(name => byName[name]))
        {
            var pair = $"'{cache.Name}' and its sibling '{sibling.Name}'";
            var theirs = sibling.Settings.Cooperation?.Lookup;
            if (heights[sibling.Name] != heights[cache.Name])
                throw cache.Refuse($"{pair} are on different levels");
            if (theirs != lookup && (lookup != Lookup.Query || theirs == Lookup.Hash))
                throw cache.Refuse($"{pair} must use the same lookup");
            if (
                lookup == Lookup.Hash
                && (sibling.Parent != cache.Parent || !group.SetEquals(sibling.Siblings.Append(sibling.Name)))
            )
                throw cache.Refuse($"{pair} share objects by hash, so they need the same parent and the same group");
        }
    }
}
