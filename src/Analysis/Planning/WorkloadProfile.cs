using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Workloads;
using HierCache.Workloads.Statistics;

namespace HierCache.Analysis.Planning;

/// <summary>The requests of a whole workload and of its later part, and the most hits that each allows.</summary>
internal sealed record WorkloadProfile(InputSummary Input, HitLimit Whole, HitLimit Later)
{
    public long Requests => Whole.Total.Requests;

    public long EarlierRequests => Requests - LaterRequests;

    public long LaterRequests => Later.Total.Requests;

    /// <summary>Of the first so many accesses. They outnumber the requests where a range has several slices.</summary>
    public static WorkloadProfile Of(Scenario scenario, long accesses, CancellationToken cancel)
    {
        using var reader = scenario.OpenSource();
        var sizesGrow = scenario.ToDesign(distinctBytes: 0, reader.Traits).SizeChange == SizeChange.Grow;
        var counter = new StreamCounter(withCurve: false, sizesGrow: sizesGrow);
        var firstLater = Trial.EarlierAccessesOf(accesses);
        var earlier = counter.Limit;
        var counted = 0L;
        foreach (var block in reader.Blocks(cancel).TakeWhile(_ => counted < accesses))
        {
            var length = (int)Math.Min(block.Length, accesses - counted);
            var earlierLength = (int)Math.Clamp(firstLater - counted, 0, length);
            counter.Add(block.Span[..earlierLength]);
            if (earlierLength > 0)
                earlier = counter.Limit;
            counter.Add(block.Span[earlierLength..length]);
            counted += length;
        }

        return new WorkloadProfile(reader.Input, counter.Limit, counter.Limit.Since(earlier));
    }
}
