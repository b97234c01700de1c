using HierCache.Caching;
using HierCache.Caching.Placement;
using HierCache.Caching.Topology;

namespace HierCache.Scenarios;

/// <summary>
/// Reads the shape of the tree: regular <c>levels</c>, levels on a <c>topology</c>, or named <c>caches</c>.
/// </summary>
internal sealed class TreeReader(Value root, PlacementChoice placement, ulong seed)
{
    private const int MaxNameLength = 200;
    private const int MaxOaryLevels = 3;

    private readonly CacheSettingsReader _settings = new(placement);

    public CacheTree Read()
    {
        var tree = ReadShape();
        if (root["clientLink"] is not { } link)
            return tree;
        if (tree.Oary is not null)
            throw LinkOnOaryError(link);
        return new CacheTree(tree.Caches, tree.Levels) { ClientLink = CacheSettingsReader.ReadLink(link) };
    }

    private static IReadOnlyList<Value> EntriesOf(Value list, int limit, string what)
    {
        var entries = list.Items;
        if (entries.Count == 0)
            throw list.Error("the list is empty");
        if (entries.Count > limit)
            throw list.Error($"{entries.Count:N0} {what} are more than {limit:N0}, the limit");
        return entries;
    }

    private static string NameOf(Value entry)
    {
        var name = entry.Required("name");
        if (name.Text.Length > MaxNameLength)
            throw Node.Error(name.Node.Source, "name", $"longer than {MaxNameLength} characters, the limit");
        return name.Text;
    }

    private static BadInputException LinkOnOaryError(Value link) =>
        link.Error("an oary topology has its own links; set topology.oary.delay and bandwidth");

    private static void CheckCacheCount(Value where, double caches)
    {
        if (caches > CacheTree.MaxCaches)
            throw where.Error($"{caches:N0} caches are more than {CacheTree.MaxCaches:N0}, the limit");
    }

    private static OaryNetwork ReadOaryNetwork(Value value)
    {
        value.WithKeys("degree", "spacing", "originLinks", "delay", "bandwidth");
        var bandwidth = value["bandwidth"]?.WithKeys(OaryNetwork.Parts);
        var degree = value["degree"]?.Count(2, 255) ?? 4;
        var spacing = value["spacing"]?.Count(1, 8) ?? 3;
        var originLinks = value["originLinks"]?.Count(1, 1000) ?? 10;
        var delay = value["delay"]?.Seconds() ?? 0.015;
        var bandwidths = OaryNetwork.Parts.Select(part =>
            bandwidth?[part]?.BytesPerSecond() ?? double.PositiveInfinity
        );
        return new OaryNetwork(degree, spacing, originLinks, delay, [.. bandwidths]);
    }

    private CacheTree ReadShape()
    {
        var topology = root["topology"]?.WithKeys("oary", "random");
        var levels = root["levels"];
        if (root["caches"] is { } caches)
        {
            if (levels is not null || topology is not null)
                throw caches.Error("a list of named caches goes with neither levels nor topology");
            var entries = EntriesOf(caches, CacheTree.MaxCaches, "caches");
            return NamedTrees.Build([.. entries.Select(ReadNamedCache)]);
        }

        if (levels is null)
            throw root.Error("'levels' is missing: a scenario needs levels, or a list of named caches");
        if (topology is null)
            return ReadRegular(levels);

        return (topology["oary"], topology["random"]) switch
        {
            ({ } oary, null) => ReadOary(oary, levels),
            (null, { } random) => ReadRandom(random, levels),
            _ => throw topology.Error("give one of oary and random"),
        };
    }

    private CacheTree ReadRegular(Value levels)
    {
        var entries = EntriesOf(levels, CacheTree.MaxLevels, "levels");
        var counts = new List<int>();
        foreach (var entry in entries)
        {
            entry.WithKeys(["name", "caches", .. CacheSettingsReader.Keys]);
            counts.Add(entry["caches"]?.Count(1, CacheTree.MaxCaches) ?? 1);
        }

        CheckCacheCount(levels, counts.Sum());
        for (var level = 1; level < counts.Count; level++)
        {
            var entry = entries[level];
            var parents = counts[level];
            var children = counts[level - 1];
            if (parents > children)
            {
                throw entry.Error(
                    $"{parents} caches above {children} would leave some with no child. Levels are listed edge first"
                );
            }
        }

        return LevelTrees.Regular(ReadLevels(entries, counts), counts);
    }

    private CacheTree ReadOary(Value oary, Value levels)
    {
        var entries = EntriesOf(levels, MaxOaryLevels, "levels on an oary topology");
        var network = ReadOaryNetwork(oary);
        var nodeCounts = entries.Select((_, level) => network.NodesAt(level * network.Spacing)).ToList();
        CheckCacheCount(oary, nodeCounts.Sum());
        foreach (var entry in entries)
        {
            entry.WithKeys(["name", .. CacheSettingsReader.Keys]);
            var link = entry["link"] ?? entry["cooperation"]?["link"];
            if (link is not null)
                throw LinkOnOaryError(link);
        }

        var counts = nodeCounts.ConvertAll(count => (int)count);
        var tree = LevelTrees.Regular(ReadLevels(entries, counts), counts);
        return new CacheTree(tree.Caches, tree.Levels) { Oary = network };
    }

    private CacheTree ReadRandom(Value random, Value levels)
    {
        var entries = EntriesOf(levels, CacheTree.MaxLevels, "levels");
        random.WithKeys("depth", "maxChildren");
        var depth = random["depth"]?.Count(1, CacheTree.MaxLevels) ?? entries.Count;
        foreach (var entry in entries)
            entry.WithKeys(["name", .. CacheSettingsReader.Keys]);

        var specs = ReadLevels(entries, cacheCounts: null);
        if (specs is [var template] && depth > 1)
            specs = [.. Enumerable.Range(1, depth).Select(level => template with { Name = template.Name + level })];
        if (specs.Count != depth)
        {
            throw random.Error(
                $"a depth of {depth} needs {depth} levels, or one that stands for all, not {specs.Count}"
            );
        }

        var maxChildren = random["maxChildren"]?.Count(1, CacheTree.MaxCaches) ?? 3;
        return LevelTrees.Random(specs, maxChildren, seed);
    }

    private List<LevelSpec> ReadLevels(IReadOnlyList<Value> entries, List<int>? cacheCounts)
    {
        var levels = new List<LevelSpec>();
        foreach (var (index, entry) in entries.Index())
        {
            var name = NameOf(entry);
            if (levels.Exists(level => level.Name == name))
                throw entry.Error($"two levels are named '{name}'");
            levels.Add(new LevelSpec(name, _settings.ReadLevel(entry, cacheCounts?[index])));
        }

        return levels;
    }

    private NamedCache ReadNamedCache(Value entry)
    {
        entry.WithKeys(["name", "parent", "siblings", .. CacheSettingsReader.Keys]);
        var siblings = entry["siblings"]?.OneOrMore.Select(sibling => sibling.Text).ToList() ?? [];
        var name = NameOf(entry);
        var parent = entry["parent"]?.Text;
        var settings = _settings.ReadNamed(entry, siblings.Count);
        return new NamedCache(name, parent, siblings, settings, entry.Error);
    }
}
