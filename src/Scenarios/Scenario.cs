using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Freshness;
using HierCache.Caching.Placement;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Workloads;

namespace HierCache.Scenarios;

/// <summary>The requests at the start that fill the caches and are not counted. At most one of the three is set.</summary>
internal readonly record struct Warmup(long Requests = 0, double Share = 0, double Seconds = 0)
{
    /// <summary>What is left to count of a workload of this length and rate.</summary>
    public double SecondsAfter(double length, double rate) =>
        (length * (1 - Share)) - Seconds - (Requests / rate) is > 0 and var left
            ? left
            : throw new BadInputException("warmup: it takes the whole workload, and leaves no request to count");
}

/// <summary>A null <c>Source</c> is enough for serving; a null <c>Assign</c> leaves the choice to the source.</summary>
internal sealed record Workload(
    Source? Source,
    Assignment? Assign = null,
    double Overlap = 1,
    bool RefetchOnSizeChange = false
)
{
    public Lifetime Lifetime { get; init; } = Lifetime.Forever;

    /// <summary>Only so many requests from the start are replayed.</summary>
    public long Limit { get; init; } = long.MaxValue;
}

/// <summary>A checked scenario. A null <c>Window</c> is <c>auto</c>.</summary>
internal sealed record Scenario(
    ScenarioText Text,
    CacheTree Tree,
    PlacementChoice Placement,
    Workload Workload,
    Warmup Warmup,
    ulong Seed,
    int? Window
)
{
    public const int MaxWindow = 65_536;

    public Source Source =>
        Workload.Source
        ?? throw Node.Error(
            Text.Root.Source,
            "workload",
            "there are no requests to replay. Give workload.zipf, workload.prowgen or workload.trace, or pass --trace FILE"
        );

    public bool HasCapacityInPercent => Tree.Caches.Any(cache => cache.Settings.Capacity.Unit == CapacityUnit.Share);

    public bool NeedsNextUse => Tree.Caches.Any(cache => cache.Settings.Policy.Needs.HasFlag(Requirement.NextUse));

    public static Scenario Read(ScenarioText text)
    {
        var root = new Value(text.Root, "").WithKeys(
            "levels",
            "caches",
            "topology",
            "clientLink",
            "placement",
            "workload",
            "warmup",
            "seed",
            "window"
        );
        var seed = (ulong)(root["seed"]?.Whole(0, 1L << 53) ?? 1);
        var placement =
            root["placement"] is { } value && NamedSettings.Read(value, Placements.ByName) is var (name, rule, _)
                ? new PlacementChoice(name, rule)
                : Placements.Default;
        var tree = new TreeReader(root, placement, seed).Read();
        if (
            Array.Find(tree.Caches, cache =>
                cache.Settings.Policy.Needs.HasFlag(Requirement.Links) && tree.ToOrigin(cache.Id) == new Link(0)
            ) is
            { } unlinked
        )
            throw root.Error(
                $"cache '{unlinked.Name}' has cost: latency, which needs a link with a delay or a bandwidth between it and the origin"
            );
        return new Scenario(
            text,
            tree,
            placement,
            root["workload"] is { } workload ? WorkloadReader.Read(workload, text.Folder) : new Workload(null),
            root["warmup"] is { } warmup ? ReadWarmup(warmup) : default,
            seed,
            root["window"] is { Text: not "auto" } window ? window.Count(1, MaxWindow) : null
        );
    }

    /// <summary>The same scenario with one more <c>PATH=VALUE</c> for each change.</summary>
    public Scenario With(params IEnumerable<string> changes) => Read(Text.With(changes));

    /// <summary>A model can take a group of any size, and real caches cannot.</summary>
    public void CheckGroupSizes()
    {
        if (
            Array.Find(Tree.Caches, cache =>
                cache.Settings.Cooperation is { Lookup: not Lookup.Hash } asked
                && asked.Bands.Any(band => band.Group > CooperationSettings.MaxQueriedGroup)
            ) is
            { } crowded
        )
            throw new BadInputException(
                $"cache '{crowded.Name}' has a group of more than {CooperationSettings.MaxQueriedGroup:N0}, the limit for queries and digests. Use lookup: hash"
            );
    }

    public Scenario WithSource(Source source) => this with { Workload = Workload with { Source = source } };

    public AccessReader OpenSource() => Source.Open(new SourceContext(Seed, Tree.EdgeCount, Workload.Assign));

    public Design ToDesign(long distinctBytes) =>
        new(HasCapacityInPercent ? Tree.Resolve(distinctBytes) : Tree, Placement.Rule, Seed)
        {
            Lifetime = Workload.Lifetime,
            RefetchOnSizeChange = Workload.RefetchOnSizeChange,
        };

    private static Warmup ReadWarmup(Value value) =>
        value.Text switch
        {
            "none" => default,
            var text when Units.Percent(text) is >= 0 and < 1 and { } share => new Warmup(Share: share),
            var text
                when Units.Number(text.Replace("requests", "")) is >= 0 and < 1e18 and { } count && count % 1 == 0 =>
                new Warmup(Requests: (long)count),
            var text when Units.Seconds(text) is >= 0 and { } seconds => new Warmup(Seconds: seconds),
            var text => throw value.Error(
                $"'{text}' is not a warm-up. Write a share under 100% (25%), a count of requests (100000), a time (10min) or none"
            ),
        };
}
