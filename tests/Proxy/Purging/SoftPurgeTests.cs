using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Purging;

public class SoftPurgeTests
{
    private readonly FakeSite _site = new(silos: 3);

    [Theory]
    [InlineData("/page", "X-None: 1")]
    [InlineData("/pa*", "X-None: 1")]
    [InlineData("/", "Cache-Tag: t")]
    public async Task The_copy_is_revalidated_once_and_is_then_fresh_again(string target, string field)
    {
        _site.Origin.Answers(seen =>
            FakeOrigin.Status(
                seen["If-None-Match"] is null ? 200 : 304,
                "x",
                FakeOrigin.Fresh,
                "ETag: \"a\"",
                "xkey: t"
            )
        );
        await _site.GetAsync("/page");
        await PurgeSoftlyAsync(target, field);
        Assert.DoesNotContain(_site.Explain("/page").Copies, copy => copy.Fresh);

        Assert.Equal(["x", "x"], [await _site.BodyAsync("/page"), await _site.BodyAsync("/page")]);
        Assert.Equal([null, "\"a\""], _site.Origin.Requests.Select(seen => seen["If-None-Match"]));
    }

    [Theory]
    [InlineData(5, "v1")]
    [InlineData(15, "v2")]
    public async Task Stale_while_revalidate_counts_from_the_purge(double seconds, string body)
    {
        _site.Origin.AnswersWith("Cache-Control: max-age=600, stale-while-revalidate=10");
        await _site.GetAsync("/page");
        _site.Wait(100);
        await PurgeSoftlyAsync("/page");
        _site.Wait(seconds);
        Assert.Equal(body, await _site.BodyAsync("/page"));
    }

    [Fact]
    public async Task The_copy_stands_in_for_an_origin_that_is_down_until_a_hard_purge()
    {
        await _site.GetAsync("/page");
        _site.Origin.Answers(_ => throw FakeOrigin.Refused());
        await PurgeSoftlyAsync("/page");
        Assert.Equal("v1", await _site.BodyAsync("/page"));

        await _site.PurgeAsync("/page");
        Assert.Equal(502, (await _site.GetAsync("/page")).Status);
    }

    private Task<Received> PurgeSoftlyAsync(string target, params string[] fields) =>
        _site.SendAsync("PURGE", target, ["Authorization: Bearer token", "Soft-Purge: 1", .. fields]);
}
