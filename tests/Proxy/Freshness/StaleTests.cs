using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Freshness;

public class StaleTests
{
    private readonly FakeSite _site = new(silos: 3);

    [Fact]
    public async Task Age_runs_on_through_every_hop()
    {
        _site.Origin.AnswersWith("Cache-Control: max-age=100", "Age: 10");
        await _site.GetAtAsync(0);
        _site.Wait(60);
        var fromRoot = await _site.GetAtAsync(1);
        Assert.Equal(
            ("v1", "70", "root-0; hit, edge-1; fwd=miss"),
            (fromRoot.Body, fromRoot["Age"], fromRoot.CacheStatus)
        );
        _site.Wait(30);
        Assert.Equal("v2", (await _site.GetAtAsync(1)).Body);
    }

    [Fact]
    public async Task A_304_renews_the_copy_in_every_cache_that_had_it()
    {
        _site.Origin.Answers(seen =>
            FakeOrigin.Status(seen["If-None-Match"] is null ? 200 : 304, "whole", "ETag: \"a\"", FakeOrigin.Fresh)
        );
        await _site.GetAtAsync(0);
        _site.Wait(601);
        var renewed = await _site.GetAtAsync(0);
        Assert.Equal(
            ("whole", "root-0; fwd=stale; fwd-status=304, edge-0; fwd=stale"),
            (renewed.Body, renewed.CacheStatus)
        );
        Assert.Equal("edge-0; hit", (await _site.GetAtAsync(0)).CacheStatus);
        Assert.StartsWith("root-0; hit", (await _site.GetAtAsync(1)).CacheStatus);
        await _site.AssertNoBodyLeaksAsync();
    }

    [Theory]
    [InlineData("max-age=10, stale-while-revalidate=100")]
    [InlineData("s-maxage=10, stale-while-revalidate=100")]
    public async Task Everyone_gets_the_stale_copy_at_once_while_one_fetch_refreshes_it(string control)
    {
        _site.Origin.AnswersWith($"Cache-Control: {control}");
        await _site.GetAsync();
        _site.Wait(50);
        var gate = _site.Origin.Pause();
        Assert.All(await _site.Crowd(10), got => Assert.Equal(("v1", "50"), (got.Body, got["Age"])));

        gate.SetResult();
        await FakeSite.Until(() => _site.Explain("/").Copies.Count(copy => copy.Fresh) == 3);
        Assert.Equal(("v2", 2), (await _site.BodyAsync(), _site.Origin.Count));
        await _site.AssertNoBodyLeaksAsync();
    }

    [Theory]
    [InlineData("max-age=1, stale-if-error=9999", 503, 200)]
    [InlineData("s-maxage=1, stale-if-error=9999", 503, 200)]
    [InlineData("max-age=1", 503, 503)]
    [InlineData("max-age=1", 0, 200)]
    [InlineData("s-maxage=1", 0, 502)]
    [InlineData("max-age=1, stale-if-error=5", 0, 502)]
    [InlineData("max-age=1, must-revalidate, stale-if-error=9999", 0, 502)]
    public async Task A_stale_copy_stands_in_for_a_failure_only_where_that_is_allowed(
        string control,
        int failure,
        int status
    )
    {
        _site.Origin.AnswersWith($"Cache-Control: {control}");
        await _site.GetAsync();
        _site.Wait(60);
        _site.Origin.Answers(_ => failure == 0 ? throw FakeOrigin.Refused() : FakeOrigin.Status(failure, "down"));
        var gate = _site.Origin.Pause();
        var crowd = _site.Crowd(10);
        gate.SetResult();

        Assert.All(await crowd, got => Assert.Equal(status, got.Status));
        Assert.True(status == 503 || _site.Origin.Count == 2, "the waiters share the failure");
        await _site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task A_body_that_breaks_before_anything_was_sent_is_an_ordinary_failure()
    {
        await _site.GetAsync("/stale");
        _site.Wait(601);
        _site.Origin.Answers(_ =>
        {
            var body = new SlowBody();
            body.Break();
            return body.Response(length: 10, FakeOrigin.Fresh);
        });
        Assert.Equal(("v1", 502), (await _site.BodyAsync("/stale"), (await _site.GetAsync("/new")).Status));
        await _site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task A_page_that_has_become_private_no_longer_stands_in()
    {
        await _site.GetAsync();
        _site.Wait(601);
        _site.Origin.AnswersWith("Cache-Control: private");
        await _site.GetAsync();
        _site.Origin.Answers(_ => throw FakeOrigin.Refused());
        Assert.Equal(502, (await _site.GetAtAsync(1)).Status);
    }

    [Fact]
    public async Task Only_if_cached_never_reaches_the_origin()
    {
        Assert.Equal(504, (await _site.GetAsync("/", "Cache-Control: only-if-cached")).Status);
        await _site.GetAtAsync(1);
        Assert.Equal(("v1", 1), (await _site.BodyAsync("/", "Cache-Control: only-if-cached"), _site.Origin.Count));
    }
}
