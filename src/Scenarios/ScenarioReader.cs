using HierCache.Caching;
using HierCache.Caching.Placement;
using HierCache.Caching.Topology;
using HierCache.Scenarios.Http;
using HierCache.Workloads.Traces;

namespace HierCache.Scenarios;

/// <summary>Reads and checks a scenario's top-level keys.</summary>
internal static class ScenarioReader
{
    private static readonly string[] Keys =
    [
        "levels",
        "caches",
        "topology",
        "clientLink",
        "placement",
        "workload",
        "warmup",
        "seed",
        "window",
        "http",
    ];

    public static Scenario Read(ScenarioText text, bool isServed)
    {
        var root = new Value(text.Root, "").WithKeys(Keys);
        var seed = (ulong)(root["seed"]?.Integer(0, 1L << 53) ?? 1);
        var placement = ReadPlacement(root["placement"]);
        var tree = new TreeReader(root, placement, seed).Read();
        if (!isServed)
            CheckLinksToOrigin(root, tree);

        var http = HttpReader.Read(root["http"]);
        var forTraces = new TraceOptions { Routes = ReadTraceRoutes(root, http), Slice = http.Slice };
        var workload = WorkloadReader.Read(root["workload"], text.Folder, forTraces);
        var warmup = ReadWarmup(root["warmup"]);
        var window = ReadWindow(root["window"]);
        return new Scenario(text, tree, placement, workload, warmup, seed, window) { Http = http };
    }

    private static TraceRoutes? ReadTraceRoutes(Value root, HttpRules http)
    {
        var host = root["workload"]?["host"] is { } given ? MatchReader.ReadHostName(given) : "";
        if (http.Routes.Routes.Count == 0)
            return null;
        return new TraceRoutes(http.Routes, host, YamlWriter.Write((Mapping)root.Required("http").Node));
    }

    private static PlacementChoice ReadPlacement(Value? value)
    {
        if (value is null)
            return Placements.Default;
        var (name, rule, _) = NamedSettings.Read(value, Placements.ByName);
        return new PlacementChoice(name, rule) { Text = NamedSettings.TextOf(value) };
    }

    private static void CheckLinksToOrigin(Value root, CacheTree tree)
    {
        foreach (var cache in tree.Caches)
        {
            var needsLinks = cache.Settings.Policy.Needs.HasFlag(Requirement.Links);
            if (needsLinks && tree.ToOrigin(cache.Id) == new Link(0))
            {
                throw root.Error(
                    $"cache '{cache.Name}' has cost: latency, "
                        + "which needs a link with a delay or a bandwidth between it and the origin"
                );
            }
        }
    }

    private static Warmup ReadWarmup(Value? value)
    {
        if (value is null or { Text: "none" })
            return default;

        var share = Units.Percent(value.Text);
        if (share is >= 0 and < 1)
            return new Warmup(Share: share.Value);

        var requests = Units.Number(value.Text.Replace("requests", ""));
        if (requests is >= 0 and < 1e18 && requests % 1 == 0)
            return new Warmup(Requests: (long)requests.Value);

        var seconds = Units.Seconds(value.Text);
        if (seconds >= 0)
            return new Warmup(Seconds: seconds.Value);

        throw value.Error(
            $"'{value.Text}' is not a warm-up. "
                + "Write a share under 100% (25%), a count of requests (100000), a time (10min) or none"
        );
    }

    private static int? ReadWindow(Value? value) =>
        value is null or { Text: "auto" } ? null : value.Count(1, Scenario.MaxWindow);
}
