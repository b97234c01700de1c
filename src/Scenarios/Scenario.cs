using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Placement;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios.Http;
using HierCache.Workloads;
using HierCache.Workloads.Traces;

namespace HierCache.Scenarios;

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

    private const string NoSource =
        "there are no requests to replay. Give workload.zipf, workload.prowgen or workload.trace, or pass --trace FILE";

    public HttpRules Http { get; init; } = HttpRules.None;

    public Source Source => Workload.Source ?? throw Node.Error(Text.Root.Source, "workload", NoSource);

    public bool HasCapacityInPercent => Tree.Caches.Any(cache => cache.Settings.Capacity.Unit == CapacityUnit.Share);

    public bool NeedsNextUse => Tree.Caches.Any(cache => cache.Settings.Policy.Needs.HasFlag(Requirement.NextUse));

    /// <summary>Whether a route could keep a request of its trace from the caches.</summary>
    public bool PassesLoggedRequestsBy =>
        Workload.Source is TraceSource or RecordedSource && Http.Routes.Routes.Any(route => !route.IsCached);

    /// <summary>
    /// A scenario that <paramref name="isServed"/> measures its latencies, so it need not describe links.
    /// </summary>
    public static Scenario Read(ScenarioText text, bool isServed = false) => ScenarioReader.Read(text, isServed);

    /// <summary>The same scenario with one more <c>PATH=VALUE</c> for each change.</summary>
    public Scenario With(params IEnumerable<string> changes) => Read(Text.With(changes));

    public Scenario WithSource(Source source) => this with { Workload = Workload with { Source = source } };

    /// <summary>Not a part of reading, because a model can take a group of any size. Real caches cannot.</summary>
    public void CheckGroupSizes()
    {
        const int Limit = CooperationSettings.MaxQueriedGroup;
        foreach (var cache in Tree.Caches)
        {
            if (cache.Settings.Cooperation is not { Lookup: not Lookup.Hash } cooperation)
                continue;
            if (cooperation.Bands.Any(band => band.Group > Limit))
            {
                throw new BadInputException(
                    $"cache '{cache.Name}' has a group of more than {Limit:N0}, the limit for queries and digests. "
                        + "Use lookup: hash"
                );
            }
        }
    }

    public AccessReader OpenSource() => Source.Open(new SourceContext(Seed, Tree.EdgeCount, Workload.Assign));

    /// <summary>Capacities in percent become shares of the workload's distinct bytes.</summary>
    public Design ToDesign(long distinctBytes, Traits traits = Traits.None)
    {
        var tree = HasCapacityInPercent ? Tree.Resolve(distinctBytes) : Tree;
        return new Design(tree, Placement.Rule, Seed)
        {
            Lifetime = Workload.Lifetime with { HasTtls = traits.HasFlag(Traits.Ttls) },
            SizeChange = Workload.SizeChange ?? (traits.HasFlag(Traits.Responses) ? SizeChange.Grow : SizeChange.Keep),
        };
    }
}
