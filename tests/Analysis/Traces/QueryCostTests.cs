using HierCache.Analysis.Traces;
using HierCache.Workloads;
using HierCache.Workloads.Traces;

namespace HierCache.Tests.Analysis.Traces;

public sealed class QueryCostTests : IDisposable
{
    private const string Unlimited = "levels: [{ name: edge, caches: 1, capacity: unlimited }]";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void Each_gain_is_what_a_replay_gains_from_that_rule()
    {
        var random = new Random(1);
        string[] names = ["utm_source", "utm_id", "page", "v"];
        string Url()
        {
            var query = random.GetItems(names, random.Next(4)).Select(name => $"{name}={random.Next(4)}");
            return $"/{random.Next(20)}?{string.Join('&', query)}".TrimEnd('?');
        }

        var trace = Trace([.. Enumerable.Range(0, 3000).Select(_ => $"{Url()} 100")]);
        var costs = Analyze(trace)!;
        long Hits(string key) => Replays.Run(Unlimited, trace, $"http.routes=[{{ key: {{ {key} }} }}]").Hits;

        var before = Replays.Run(Unlimited, trace).Hits;
        Assert.Equal(["*", "utm_*"], costs.Parameters.Take(2).Select(cost => cost.Name));
        Assert.All(costs.Parameters, cost => Assert.Equal(Hits($"ignoreQuery: '{cost.Name}'") - before, cost.Hits));
        Assert.Equal((Hits("sortQuery: true") - before) / 3000.0, costs.SortGain);
    }

    [Fact]
    public void A_parameter_that_picks_the_content_shows_in_the_sizes()
    {
        var trace = Trace("/a?page=1 100", "/a?page=2 200", "/b?gclid=1 50", "/b?gclid=2 50", "/b 50");
        ParameterCost[] expected = [new("*", 3, 0.6, 1 / 3.0), new("gclid", 2, 0.4, 0), new("page", 1, 0.2, 1)];
        Assert.Equal(expected, Analyze(trace)!.Parameters);
    }

    [Fact]
    public void A_family_is_left_out_where_one_member_gains_as_much() =>
        Assert.Equal("utm_id", Assert.Single(Analyze(Trace("/a?utm_id=1 9", "/a?utm_id=2 9"))!.Parameters).Name);

    [Fact]
    public void Queries_that_cost_nothing_are_not_reported() => Assert.Null(Analyze(Trace("/a?v=1 9", "/b?v=2 9")));

    [Fact]
    public void Past_its_bound_it_reports_on_the_start()
    {
        var counter = new QueryCounter(maxKeys: 12);
        for (var index = 0UL; index < 100; index++)
            counter.Add(new Access(index, Size: 1, Time: 0), new LoggedRequest("", $"/a?x={index}", []));

        var costs = counter.Summarize()!;
        Assert.Equal((10, 9), (costs.Requests, costs.Parameters[0].Hits));
    }

    private static QueryCosts? Analyze(string trace) =>
        TraceAnalysis
            .Of(Replays.Read(Unlimited, trace).Source, maxObjects: 100_000, progress: null, Replays.Cancel)
            .Queries;

    private string Trace(params string[] urlsAndSizes) =>
        $"workload.trace={_scratch.Write(string.Concat(urlsAndSizes.Select(line => $"0 {line}\n")))}";
}
