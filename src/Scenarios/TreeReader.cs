using HierCache.Caching;
using HierCache.Caching.Placement;
using HierCache.Caching.Topology;

namespace HierCache.Scenarios;

/// <summary>Reads the shape of the tree: regular <c>levels</c>, levels on a <c>topology</c>, or named <c>caches</c>.</summary>
internal sealed class TreeReader(Value root, PlacementChoice placement, ulong seed)
{
    private const int MaxNameLength = 200;

    private readonly CacheSettingsReader _settings = new(placement);

    public CacheTree Read()
    {
        var topology = root["topology"]?.WithKeys("oary", "random");
        var tree = (root["levels"], root["caches"], topology?["oary"], topology?["random"]) switch
        {
            ({ } levels, null, null, null) when topology is null => ReadRegular(
                Entries(levels, CacheTree.MaxLevels, "levels")
            ),
            ({ } levels, null, { } oary, null) => ReadOary(oary, Entries(levels, 3, "levels on an oary topology")),
            ({ } levels, null, null, { } random) => ReadRandom(random, Entries(levels, CacheTree.MaxLevels, "levels")),
            (null, { } caches, _, _) when topology is null => NamedTrees.Build([
                .. Entries(caches, CacheTree.MaxCaches, "caches").Select(ReadNamed),
            ]),
            (null, null, _, _) => throw root.Error(
                "'levels' is missing: a scenario needs levels, or a list of named caches"
            ),
            (_, null, _, _) => throw topology!.Error("give one of oary and random"),
            (_, { } caches, _, _) => throw caches.Error("a list of named caches goes with neither levels nor topology"),
        };
        return root["clientLink"] is { } link
            ? new CacheTree(tree.Caches, tree.Levels)
            {
                ClientLink = tree.Oary is null ? CacheSettingsReader.ReadLink(link) : throw OwnLinks(link),
            }
            : tree;
    }

    private static IReadOnlyList<Value> Entries(Value list, int limit, string what) =>
        list.Items switch
        {
            { Count: 0 } => throw list.Error("the list is empty"),
            var items when items.Count > limit => throw list.Error(
                $"{items.Count:N0} {what} are more than {limit:N0}, the limit"
            ),
            var items => items,
        };

    private static string NameOf(Value entry) =>
        entry.Required("name") is var name && name.Text.Length <= MaxNameLength
            ? name.Text
            : throw Node.Error(name.Node.Source, "name", $"longer than {MaxNameLength} characters, the limit");

    private static BadInputException OwnLinks(Value value) =>
        value.Error("an oary topology has its own links; set topology.oary.delay and bandwidth");

    private static void CheckTotal(Value where, double caches)
    {
        if (caches > CacheTree.MaxCaches)
            throw where.Error($"{caches:N0} caches are more than {CacheTree.MaxCaches:N0}, the limit");
    }

    private List<LevelSpec> ReadLevels(IReadOnlyList<Value> entries, Func<int, int?> countOf)
    {
        var levels = new List<LevelSpec>();
        foreach (var entry in entries)
        {
            var name = NameOf(entry);
            if (levels.Exists(level => level.Name == name))
                throw entry.Error($"two levels are named '{name}'");
            levels.Add(new LevelSpec(name, _settings.Read(entry, countOf(levels.Count))));
        }

        return levels;
    }

    private CacheTree ReadRegular(IReadOnlyList<Value> entries)
    {
        List<int> counts =
        [
            .. entries.Select(entry =>
                entry.WithKeys(["name", "caches", .. CacheSettingsReader.Keys])["caches"]?.Count(1, CacheTree.MaxCaches)
                ?? 1
            ),
        ];
        CheckTotal(root.Required("levels"), counts.Sum());
        foreach (var level in Enumerable.Range(1, counts.Count - 1).Where(level => counts[level] > counts[level - 1]))
            throw entries[level]
                .Error(
                    $"{counts[level]} caches above {counts[level - 1]} would leave some with no child. Levels are listed edge first"
                );
        return LevelTrees.Regular(ReadLevels(entries, level => counts[level]), counts);
    }

    private CacheTree ReadOary(Value value, IReadOnlyList<Value> entries)
    {
        value.WithKeys("degree", "spacing", "originLinks", "delay", "bandwidth");
        var bandwidths = value["bandwidth"]?.WithKeys(OaryNetwork.Parts);
        var network = new OaryNetwork(
            value["degree"]?.Count(2, 255) ?? 4,
            value["spacing"]?.Count(1, 8) ?? 3,
            value["originLinks"]?.Count(1, 1000) ?? 10,
            value["delay"]?.Seconds() ?? 0.015,
            [.. OaryNetwork.Parts.Select(part => bandwidths?[part]?.BytesPerSecond() ?? double.PositiveInfinity)]
        );
        var sizes = entries.Select((_, level) => network.NodesAt(level * network.Spacing)).ToList();
        CheckTotal(value, sizes.Sum());
        foreach (var entry in entries)
        {
            if (
                (entry.WithKeys(["name", .. CacheSettingsReader.Keys])["link"] ?? entry["cooperation"]?["link"]) is
                { } link
            )
                throw OwnLinks(link);
        }

        List<int> counts = [.. sizes.Select(size => (int)size)];
        var tree = LevelTrees.Regular(ReadLevels(entries, level => counts[level]), counts);
        return new CacheTree(tree.Caches, tree.Levels) { Oary = network };
    }

    private CacheTree ReadRandom(Value value, IReadOnlyList<Value> entries)
    {
        var depth = value.WithKeys("depth", "maxChildren")["depth"]?.Count(1, CacheTree.MaxLevels) ?? entries.Count;
        var levels = ReadLevels(
            [.. entries.Select(entry => entry.WithKeys(["name", .. CacheSettingsReader.Keys]))],
            _ => null
        );
        if (levels.Count == 1 && depth > 1)
            levels = [.. Enumerable.Range(1, depth).Select(level => levels[0] with { Name = levels[0].Name + level })];
        return levels.Count == depth
            ? LevelTrees.Random(levels, value["maxChildren"]?.Count(1, CacheTree.MaxCaches) ?? 3, seed)
            : throw value.Error(
                $"a depth of {depth} needs {depth} levels, or one that stands for all, not {levels.Count}"
            );
    }

    private NamedCache ReadNamed(Value entry)
    {
        List<string> siblings =
        [
            .. entry
                .WithKeys(["name", "parent", "siblings", .. CacheSettingsReader.Keys])["siblings"]
                ?.OneOrMore.Select(name => name.Text)
                ?? [],
        ];
        return new NamedCache(
            NameOf(entry),
            entry["parent"]?.Text,
            siblings,
            _settings.ReadNamed(entry, siblings.Count),
            entry.Error
        );
    }
}
