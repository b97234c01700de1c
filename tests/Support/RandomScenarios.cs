using HierCache.Caching.Eviction;

namespace HierCache.Tests.Support;

/// <summary>Small scenarios that mix every shape, policy, placement, cooperation, lifetime and network.</summary>
internal sealed class RandomScenarios
{
    private static readonly string[] PlacementBySeed = ["lce", "lcd", "mcd", "prob", "filter", "opt", "lce"];

    private readonly int _seed;
    private readonly Random _random;
    private readonly string _placement;
    private readonly bool _cooperates;
    private readonly bool _hasLinks;
    private readonly string _siblingLookup;

    private RandomScenarios(int seed)
    {
        _seed = seed;
        _random = new Random(seed);
        _placement = PlacementBySeed[seed % PlacementBySeed.Length];
        _cooperates = _random.Next(3) > 0;
        _hasLinks = _random.Next(2) == 0;
        _siblingLookup = Pick("query", "digest");
    }

    /// <summary>A scenario as YAML. The same seed always gives the same one.</summary>
    public static string Make(int seed, int requests = 6000) => new RandomScenarios(seed).ToYaml(requests);

    private string ToYaml(int requests)
    {
        var tree = _random.Next(4) == 0 ? NamedCaches() : Levels();
        var lifetime = Pick("", "", "ttl: 30s", "updatePeriod: 1min");
        var warmup = Pick("0", "20%", "777", "20s");
        var window = Pick("16", "50", "auto");
        return $$"""
            {{tree}}
            placement: {{_placement}}
            workload:
              zipf: { objects: 400, alpha: 0.9, requests: {{requests}}, rate: 5, size: { median: 4kB, sigma: 1 } }
              {{lifetime}}
            warmup: {{warmup}}
            window: {{window}}
            seed: {{_seed}}
            """;
    }

    /// <summary>An uneven tree, with one-way siblings and a cache that has no parent.</summary>
    private string NamedCaches() =>
        $$"""
            caches:
              - { name: a, parent: mid, {{CacheSettings()}}{{Siblings("b, c")}} }
              - { name: b, parent: mid, {{CacheSettings()}}{{Siblings("a")}} }
              - { name: c, parent: top, {{CacheSettings()}}{{Siblings("b")}} }
              - { name: alone, {{CacheSettings()}} }
              - { name: mid, parent: top, {{CacheSettings()}} }
              - { name: top, {{CacheSettings()}} }
            """;

    private string Levels()
    {
        int[] cachesByLevel = [_random.Next(4, 8), _random.Next(2, 4), 1];
        var levelCount = _random.Next(1, 4);
        var yaml = "levels:";
        for (var level = 0; level < levelCount; level++)
        {
            var caches = cachesByLevel[level];
            var settings = CacheSettings();
            var cooperation = Cooperation(caches);
            yaml += $"\n  - {{ name: l{level}, caches: {caches}, {settings}{cooperation} }}";
        }

        return yaml;
    }

    private string CacheSettings()
    {
        var settings = "capacity: " + Pick("30 objects", "200kB", "5%", "unlimited");
        if (_placement != "opt")
            settings += ", policy: " + Pick([.. Policies.ByName.Keys]);
        settings += Pick("", "", ", admit: { maxSize: 6kB }", ", admit: { minSize: 2kB }");
        if (_hasLinks)
        {
            var delay = _random.Next(1, 30);
            settings += $", link: {{ delay: {delay}ms, bandwidth: 100Mbps }}";
        }

        return settings;
    }

    private string Cooperation(int caches)
    {
        if (!_cooperates || caches == 1)
            return "";

        var group = _random.Next(2, caches + 1);
        var lookup = Pick("query", "digest", "hash");
        var bySize = Pick("", ", bySize: [{ minSize: 8kB, group: 2 }]");
        return $", cooperation: {{ group: {group}, lookup: {lookup}{bySize} }}";
    }

    private string Siblings(string names) =>
        _cooperates ? $", siblings: [{names}], cooperation: {{ lookup: {_siblingLookup} }}" : "";

    private string Pick(params string[] choices) => choices[_random.Next(choices.Length)];
}
