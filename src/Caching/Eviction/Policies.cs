namespace HierCache.Caching.Eviction;

internal delegate EvictionPolicy PolicyFactory(PolicyContext context);

/// <summary>A policy as a scenario chose it: its name, with its options already read.</summary>
internal sealed record PolicyChoice(string Name, PolicyFactory Create, Requirement Needs = Requirement.None)
{
    /// <summary>Its name and options as they were written, by which two choices can be compared.</summary>
    public string Text { get; init; } = Name;
}

/// <summary>The eviction policies that a scenario can name. Each reads its options once, and gives a factory.</summary>
internal static class Policies
{
    public static readonly IReadOnlyDictionary<string, Func<ISettings, PolicyFactory>> ByName = new Dictionary<
        string,
        Func<ISettings, PolicyFactory>
    >
    {
        ["lru"] = _ => context => new Lru(context.Store),
        ["fifo"] = _ => context => new Fifo(context.Store),
        ["random"] = _ => context => new RandomEviction(context.Random),
        ["clock"] = _ => context => new SecondChance(context.Store),
        ["sieve"] = _ => context => new Sieve(context.Store),
        ["s3fifo"] = S3Fifo.Configure,
        ["slru"] = SegmentedLru.Configure,
        ["arc"] = _ => context => new Arc(context.Store),
        ["w-tinylfu"] = WindowTinyLfu.Configure,
        ["lfu"] = _ => context => new Lfu(context.Store),
        ["lfu-aging"] = LfuAging.Configure,
        ["lfuda"] = _ => context => new GreedyDual(context.Store, countsUses: true, costOfFetch: 0, costOfByte: 1),
        ["gds"] = settings => GreedyDual.Configure(settings, countsUses: false),
        ["gdsf"] = settings => GreedyDual.Configure(settings, countsUses: true),
        ["belady"] = Belady.Configure,
    };

    public static readonly PolicyChoice Default = new("lru", context => new Lru(context.Store));
}
