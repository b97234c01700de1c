using HierCache.Caching.Placement;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Tree;

/// <summary>The scenario that wins a replay is the one that is served, and both give the same hits.</summary>
public sealed class ReplayAgreementTests : IDisposable
{
    private const int Requests = 800;

    private readonly Scratch _scratch = new();

    public static MatrixTheoryData<string, string, bool> Designs =>
        new([.. Placements.ByName.Keys], ["none", "query", "digest", "hash"], [false, true]);

    public void Dispose() => _scratch.Dispose();

    [Theory, MemberData(nameof(Designs))]
    public async Task A_replay_of_the_access_log_gives_each_cache_the_hits_that_it_served(
        string placement,
        string lookup,
        bool isSecureAndVaries
    )
    {
        var cooperation = lookup == "none" ? "" : $", cooperation: {{ lookup: {lookup} }}";
        var scenario = $$"""
            levels:
              - { name: edge, caches: 4, capacity: 30kB{{cooperation}} }
              - { name: regional, caches: 2, capacity: 50kB{{cooperation}} }
              - { name: root, capacity: 120kB }
            placement: {{placement}}
            window: 1
            """;
        var log = _scratch.PathOf("access.log");
        var site = new FakeSite(scenario, accessLog: log);

        // A replay counts time from its first request. From another start, opt would round some ties the other way.
        site.Time.AdjustTime(DateTimeOffset.UnixEpoch);
        var vary = isSecureAndVaries ? "Vary: Accept-Encoding" : "Server: any";
        site.Origin.Answers(seen =>
            FakeOrigin.Ok(new string('x', 20 * int.Parse(seen.Target[1..])), "Cache-Control: max-age=9999", vary)
        );

        var random = new Random(1);
        var servers = new List<string>();
        while (servers.Count < Requests)
        {
            var target = $"{(isSecureAndVaries ? "https://www.example" : "")}/{random.Next(random.Next(1, 300))}";
            var got = await site.GetAtAsync(random.Next(4), target, "Accept-Encoding: gzip");
            servers.Add(ServedHits.ServerOf(got.CacheStatus));
            site.Wait(1 / 64.0);
        }

        await site.AccessLog.DisposeAsync();
        var replayed = Replays.Run(scenario, $"workload.trace='{log}'");
        Assert.InRange(replayed.Hits, Requests / 10, Requests - 100);
        ServedHits.AssertSame(replayed, servers);
        await site.AssertNoBodyLeaksAsync();
    }

    [Theory]
    [InlineData("gds")]
    [InlineData("gdsf")]
    public async Task A_latency_cost_keeps_what_was_slow_to_fetch(string policy)
    {
        var site = new FakeSite(
            $"levels: [{{ name: edge, capacity: 5 objects, policy: {{ name: {policy}, cost: latency }} }}]"
        );
        site.Origin.Answers(seen =>
        {
            site.Wait(seen.Target == "/slow" ? 5 : 0.01);
            return FakeOrigin.Ok("x", FakeOrigin.Fresh);
        });

        await site.GetAsync("/slow");
        for (var number = 0; number < 100; number++)
            await site.GetAsync($"/{number}");
        Assert.Equal("edge-0; hit", (await site.GetAsync("/slow")).CacheStatus);
    }
}
