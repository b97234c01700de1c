using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Replay;

namespace HierCache.Simulation.Results;

/// <summary>Works out a result's figures from raw counts.</summary>
internal static class ResultBuilder
{
    public const string Mixed = "mixed";
    public const string NoSizesWarning = "the trace has no sizes, so every object counts as one byte";

    public static RunResult Build(ReplayPlan plan, ReplayCounts tally, WorkloadSummary workload, TimeSpan elapsed)
    {
        var network = plan.Design.Network is { } links
            ? NetworkFigures.Of(links, tally.Routes, workload.CountedSeconds)
            : null;
        return Build(plan.Scenario, plan.Design, tally, workload.CountedSeconds) with
        {
            Window = plan.Calibration.Window,
            WarmupRequests = workload.WarmupRequests,
            Network = network,
            Input = new InputResult(
                workload.Input.Lines,
                workload.Input.Skipped,
                tally.Caches.Sum(cache => cache.SizeChanges)
            ),
            Timing = new TimingResult(elapsed.TotalSeconds),
            Warnings =
            [
                .. workload.Input.Warnings,
                .. workload.HasSizes ? [] : (string[])[NoSizesWarning],
                .. NetworkFigures.Warnings(network),
            ],
        };
    }

    /// <summary>The figures that follow from the caches' counts alone.</summary>
    public static RunResult Build(Scenario scenario, Design design, ReplayCounts tally, double seconds)
    {
        var tree = design.Tree;
        var counts = tally.Caches;
        Traffic asked = Sum(counts, tree.Levels[0]).Requests,
            origin = default,
            climbed = default;
        foreach (var cache in tree.Caches)
        {
            climbed += counts[cache.Id].Forwarded;
            origin += cache.Parent == CacheSpec.Origin ? counts[cache.Id].Forwarded : default;
        }

        // Shi et al., equations 13 and 14: a request costs 1 for each level that it reaches, and the origin is a level.
        double RelativeCost(Func<Traffic, long> amount) =>
            Ratio(
                amount(asked) + (double)amount(climbed),
                tree.Levels[0].Ids.Sum(edge => amount(counts[edge].Requests) * (tree.PathFrom(edge).Count() + 1.0))
            );

        return new RunResult
        {
            Requests = asked.Requests,
            Bytes = asked.Bytes,
            Hits = asked.Requests - origin.Requests,
            HitRatio = Ratio(asked.Requests - origin.Requests, asked.Requests),
            ByteHitRatio = Ratio(asked.Bytes - origin.Bytes, asked.Bytes),
            MeanHops = Ratio(climbed.Requests, asked.Requests),
            Rrc = RelativeCost(traffic => traffic.Requests),
            Rbc = RelativeCost(traffic => traffic.Bytes),
            Window = 1,
            Placement = scenario.Placement.Name,
            Seed = scenario.Seed,
            WorkloadSeconds = seconds,
            Origin = new OriginResult(origin.Requests, origin.Bytes),
            Levels =
            [
                .. tree.Levels.Select(level => new LevelResult(
                    FiguresOf(
                        design,
                        level.Name,
                        tree.Caches[level.First..(level.First + level.Count)],
                        Sum(counts, level),
                        seconds
                    )
                )
                {
                    Caches = level.Count,
                }),
            ],
            Caches =
            [
                .. tree.Caches.Select(cache => new CacheResult(
                    FiguresOf(design, cache.Name, [cache], counts[cache.Id], seconds)
                )
                {
                    Level = tree.Levels[cache.Level].Name,
                    Parent = cache.Parent == CacheSpec.Origin ? null : tree.Caches[cache.Parent].Name,
                    Silo = tally.Silos?[cache.Id],
                }),
            ],
        };
    }

    public static CacheCounts Sum(CacheCounts[] counts, Level level)
    {
        var sum = default(CacheCounts);
        foreach (ref var cache in counts.AsSpan(level.First, level.Count))
            sum += cache;
        return sum;
    }

    public static double Ratio(double part, double whole) => whole == 0 ? 0 : part / whole;

    private static Figures FiguresOf(
        Design design,
        string name,
        CacheSpec[] caches,
        in CacheCounts counts,
        double seconds
    )
    {
        string? Common(Func<CacheSettings, string?> describe) =>
            caches
                .Select(cache => cache.Settings)
                .Distinct()
                .Select(describe)
                .OfType<string>()
                .Distinct()
                .ToList() switch
            {
                [] => null,
                [var only] => only,
                _ => Mixed,
            };

        return new Figures
        {
            Name = name,
            Policy = design.Placement.OwnEviction ?? Common(settings => settings.Policy.Name)!,
            Capacity = Common(settings => Units.Write(settings.Capacity))!,
            Requests = counts.Requests.Requests,
            Bytes = counts.Requests.Bytes,
            Hits = counts.Hits.Requests,
            HitBytes = counts.Hits.Bytes,
            SiblingHits = counts.SiblingHits.Requests,
            SiblingHitBytes = counts.SiblingHits.Bytes,
            HitRatio = Ratio(counts.Hits.Requests, counts.Requests.Requests),
            ByteHitRatio = Ratio(counts.Hits.Bytes, counts.Requests.Bytes),
            CharacteristicTime = counts.Evictions == 0 ? null : counts.IdleSeconds / counts.Evictions,
            Evictions = counts.Evictions,
            Expired = counts.Expired,
            HeldObjects = counts.Held.Requests,
            HeldBytes = counts.Held.Bytes,
            ForwardedRequests = counts.Forwarded.Requests,
            ForwardedBytes = counts.Forwarded.Bytes,
            RequestsPerSecond =
                seconds == 0
                    ? null
                    : (counts.Requests.Requests + counts.ServedToSiblings.Requests) / seconds / caches.Length,
            Cooperation = Common(settings =>
                settings.Cooperation is { } cooperation ? Units.NameOf(cooperation.Lookup) : null
            )
                is { } lookup
                ? new CooperationResult(
                    lookup,
                    counts.ServedToSiblings.Requests,
                    counts.LookupMessages,
                    counts.FalseHits,
                    counts.MissedSiblingHits,
                    counts.DigestMessages,
                    counts.DigestBytes
                )
                : null,
        };
    }
}
