using HierCache.Simulation.Results;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Tree;

/// <summary>A replay of the access log is within a point of what was served.</summary>
public sealed class RealTrafficAgreementTests : IDisposable
{
    private const int Requests = 4000;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("lce", "lru", "")]
    [InlineData("lcd", "lru", "")]
    [InlineData("mcd", "s3fifo", "")]
    [InlineData("lce", "gdsf", "cooperation: { lookup: query }")]
    [InlineData("lce", "lfu", "cooperation: { lookup: hash }")]
    [InlineData("lce", "lru", "admit: { requests: 2 }")]
    public async Task A_replay_of_its_own_log_is_within_a_point(string placement, string policy, string more)
    {
        var scenario = $$"""
            levels:
              - { name: edge, caches: 2, capacity: 150kB, policy: {{policy}}, {{more}} }
              - { name: root, capacity: 600kB, policy: {{policy}} }
            placement: {{placement}}
            """;
        var (served, replayed) = await ServeAndReplayAsync(scenario, site => RealTraffic.ServeAsync(site, Requests));

        Assert.InRange(served, 0.2, 0.7);
        Assert.Equal(Requests, replayed.Requests);
        Assert.Equal(served, replayed.Input.LoggedHitRatio.Value, tolerance: 0.001);
        Assert.Equal(served, replayed.HitRatio, tolerance: 0.01);
    }

    [Theory]
    [InlineData("lru", "", "- { name: root, capacity: 200kB }")]
    [InlineData("lfu", "", "")]
    [InlineData("gdsf", "cooperation: { lookup: hash }", "- { name: root, capacity: 200kB, policy: gdsf }")]
    public async Task Purges_free_room_in_a_replay_as_they_did_when_served(string policy, string more, string root)
    {
        var scenario = $$"""
            levels:
              - { name: edge, caches: 2, capacity: 100kB, policy: {{policy}}, {{more}} }
              {{root}}
            """;
        var (served, replayed) = await ServeAndReplayAsync(scenario, site =>
            RealTraffic.ServeAsync(site, Requests, requestsPerMassPurge: 100)
        );

        Assert.Equal(Requests, replayed.Requests);
        Assert.Equal(served, replayed.HitRatio, tolerance: 0.002);
    }

    [Theory]
    [InlineData("lru")]
    [InlineData("gdsf")]
    public async Task Small_objects_fill_a_disk_in_a_replay_as_they_did_when_served(string policy)
    {
        // Under gdsf, one different victim changes all later ones. So there are enough requests, with a steep enough
        // popularity, for chance to stay far below a point. The URLs are about as long as a replay takes them to be.
        const int ManyRequests = 4 * Requests;
        var scenario = $"levels: [{{ name: edge, capacity: 1MiB, storage: disk, policy: {policy} }}]";
        var log = _scratch.PathOf("access.log");
        var site = new FakeSite(scenario, accessLog: log, dataFolder: _scratch.PathOf("data"));
        site.Origin.Answers(_ => FakeOrigin.Ok(new string('x', 1000), FakeOrigin.Fresh));
        var random = new Random(1);
        for (var count = 0; count < ManyRequests; count++)
        {
            var picture = (int)Math.Pow(5000, random.NextDouble());
            await site.GetAsync($"/pictures/products/thumbnails/{picture}.jpg");

            // So little time passes that the disk never seems slow.
            site.Wait(0.00002);
        }

        await site.Silos[0].StopAsync(isKilled: true);
        await site.AccessLog.DisposeAsync();
        Assert.Empty(site.Warnings);
        var served = 1 - ((double)site.Origin.Count / ManyRequests);
        Assert.InRange(served, 0.4, 0.6);

        // A fake silo gives a cache its whole capacity, where a real one keeps 512 KiB for the folders.
        var replayed = Replays.Run(scenario, $"workload.trace='{log}'", "levels.edge.capacity=1536KiB");
        Assert.Equal(served, replayed.HitRatio, tolerance: 0.01);
    }

    [Fact]
    public async Task Requests_that_share_one_failure_of_the_origin_are_logged_as_one_that_asked_it()
    {
        var log = _scratch.PathOf("access.log");
        var site = new FakeSite(accessLog: log);
        site.Origin.AnswersWith("Cache-Control: max-age=1, stale-if-error=60");
        await site.GetAsync();
        site.Wait(2);
        site.Origin.Answers(_ => FakeOrigin.Status(503, "down"));
        var gate = site.Origin.Pause();
        var crowd = site.Crowd(9);
        gate.SetResult();
        await crowd;

        await site.AccessLog.DisposeAsync();
        var replayed = Replays.Run(FakeSite.TwoEdges, $"workload.trace='{log}'");
        Assert.Equal((2, 0.8), (site.Origin.Count, replayed.Input.LoggedHitRatio));
        Assert.Equal(8, replayed.Hits);
    }

    [Fact]
    public async Task Ranges_of_a_sliced_file_hit_in_a_replay_as_they_did_when_served()
    {
        const string Scenario = "levels: [{ name: edge, capacity: 3MB }]\nhttp: { slice: 100kB }";
        var log = _scratch.PathOf("access.log");
        var file = new FakeFile(9_000_000);
        var site = new FakeSite(Scenario, accessLog: log);
        site.Origin.Answers(file.Answer);
        var random = new Random(1);
        var bytes = 0L;
        for (var count = 0; count < 400; count++)
        {
            var start = random.Next(random.Next(1, 8_000_000));
            bytes += (await site.GetAsync("/", $"Range: bytes={start}-{start + random.Next(150_000)}")).Body.Length;
        }

        await site.AccessLog.DisposeAsync();
        var replayed = Replays.Run(Scenario, $"workload.trace='{log}'");
        Assert.Equal((400, bytes), (replayed.Requests, replayed.Bytes));
        Assert.InRange(replayed.HitRatio, 0.2, 0.7);
        Assert.Equal(replayed.Input.LoggedHitRatio.Value, replayed.HitRatio, tolerance: 0.02);
    }

    private async Task<(double Served, RunResult Replayed)> ServeAndReplayAsync(
        string scenario,
        Func<FakeSite, Task<double>> serve
    )
    {
        var log = _scratch.PathOf("access.log");
        var site = new FakeSite(scenario, accessLog: log);
        var served = await serve(site);
        await site.AccessLog.DisposeAsync();
        return (served, Replays.Run(scenario, $"workload.trace='{log}'"));
    }
}
