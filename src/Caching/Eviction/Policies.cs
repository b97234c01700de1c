using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>What a policy may know about the cache that it serves.</summary>
internal sealed record PolicyContext(Store Store, SplitMix Random);

internal delegate EvictionPolicy PolicyFactory(PolicyContext context);

/// <summary>A policy as a scenario chose it: its name, with its options already read.</summary>
internal sealed record PolicyChoice(string Name, PolicyFactory Create);

internal static class Policies
{
    public static readonly IReadOnlyDictionary<string, Func<ISettings, PolicyFactory>> ByName =
        new Dictionary<string, Func<ISettings, PolicyFactory>>
        {
            ["lru"] = _ => _ => new Lru(),
            ["fifo"] = _ => _ => new Fifo(),
            ["random"] = _ => context => new RandomEviction(context.Random),
            ["lfu"] = _ => _ => new Lfu(),
            ["lfu-aging"] = LfuAging.Configure,
            ["gds"] = _ => context => new GreedyDualSize(context.Store),
        };

    public static readonly PolicyChoice Default = new("lru", _ => new Lru());
}
