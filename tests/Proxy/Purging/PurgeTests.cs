using HierCache.Proxy.Purging;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Purging;

public class PurgeTests
{
    private readonly FakeSite _site = new(silos: 3);

    [Theory]
    [InlineData("/a/b", false)]
    [InlineData("/a/", true)]
    public async Task A_fetch_that_began_before_a_purge_is_not_stored(string target, bool isPrefix)
    {
        var gate = _site.Origin.Pause();
        var purged = _site.GetAsync("/a/b");
        var spared = _site.GetAsync("/ab");
        await _site.PurgeAsync(target, isPrefix);
        gate.SetResult();
        await Task.WhenAll(purged, spared);

        Assert.Equal("purged", _site.Explain("/a/b").NotStored.Single().Reason);
        Assert.Equal(["v2", "v1"], [await _site.BodyAsync("/a/b"), await _site.BodyAsync("/ab")]);
    }

    [Fact]
    public async Task An_edge_does_not_refill_from_a_root_that_the_purge_has_not_reached_yet()
    {
        await _site.GetAsync();
        var edge = _site.HomeOf(0);
        await edge.Applier.ApplyAsync(new PurgePage(After: 0, [FakeSite.PurgeOf("/")], Latest: 1));
        Assert.Equal("v2", await _site.BodyAsync());
    }

    [Fact]
    public async Task More_purges_than_the_log_holds_stop_only_the_fetches_that_they_overtook()
    {
        var site = new FakeSite("levels: [{ name: edge, capacity: 1MiB }]");
        site.Origin.Answers(seen =>
            FakeOrigin.Status(seen["If-None-Match"] is null ? 200 : 304, "x", "ETag: \"a\"", "Cache-Control: max-age=5")
        );
        await site.GetAsync();
        var gate = site.Origin.Pause();
        var overtaken = site.GetAsync("/overtaken");
        await site.PurgeAsync("/overtaken");
        var longPath = new string('x', 8000);
        for (var number = 0; number < Purge.MaxKeptSize / longPath.Length; number++)
            await site.PurgeAsync($"/{longPath}/{number}/", isPrefix: number % 2 == 0);
        gate.SetResult();
        await overtaken;
        Assert.Empty(site.Explain("/overtaken").Copies);

        site.Wait(11);
        await site.GetAsync();
        Assert.Equal("edge-0; hit", (await site.GetAsync()).CacheStatus);
    }

    [Fact]
    public async Task A_write_invalidates_its_URL_and_those_that_it_names_on_the_same_site()
    {
        string[] targets = ["/a", "/b", "/c"];
        await Task.WhenAll(targets.Select(target => _site.GetAtAsync(1, target)));
        _site.Origin.AnswersWith($"Location: {FakeOrigin.Address}/b", "Content-Location: http://other.example/c");
        await _site.SendAsync("POST", "/a");
        Assert.Equal([0, 0, 2], targets.Select(target => _site.Explain(target).Copies.Count));
    }
}
