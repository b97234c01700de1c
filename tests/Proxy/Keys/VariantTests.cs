using HierCache.Proxy.Keys;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Keys;

public class VariantTests
{
    private readonly FakeSite _site = new();

    [Theory]
    [InlineData("gzip, deflate", "gzip")]
    [InlineData("GZIP;q=1.0, identity;q=0.5", "gzip")]
    [InlineData("gzip, deflate, br, zstd", "gzip, br")]
    [InlineData("br;q=0, x-gzip", "gzip")]
    [InlineData("br, gzip;q=0.000", "br")]
    [InlineData("*", "gzip")]
    [InlineData("*, gzip;q=0", "identity")]
    [InlineData("zstd", "zstd")]
    [InlineData("something-quite-new", "identity")]
    [InlineData("", "identity")]
    [InlineData("zstd, identity;q=0", "zstd, identity;q=0")]
    [InlineData(null, null)]
    public void Accept_Encoding_is_reduced_to_codings_that_the_client_accepts(string? sent, string? forwarded) =>
        Assert.Equal(forwarded, AcceptEncoding.Normalize(sent));

    [Fact]
    public async Task Spellings_of_one_encoding_share_a_copy()
    {
        _site.Origin.Answers(seen => FakeOrigin.Ok(seen["Accept-Encoding"], FakeOrigin.Fresh, "Vary: Accept-Encoding"));
        foreach (var spelling in new[] { "gzip, deflate", "gzip", "deflate,GZIP" })
            Assert.Equal("gzip", await _site.BodyAsync("/", $"Accept-Encoding: {spelling}"));
        Assert.Equal(1, _site.Origin.Count);
    }

    [Fact]
    public async Task Variants_are_evicted_by_use_and_purged_together()
    {
        var site = new FakeSite("levels: [{ name: edge, capacity: 50 objects }]");
        site.Origin.AnswersWith(FakeOrigin.Fresh, "Vary: Cookie");
        for (var count = 0; count < 200; count++)
        {
            Assert.Equal("v1", await site.BodyAsync());
            await site.GetAsync("/", $"Cookie: id={count}");
        }

        Assert.Equal(50, (await site.PurgeAsync("/")).Removed);
        await site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task The_newest_response_counts_when_Vary_comes_or_goes()
    {
        foreach (var (version, vary) in new[] { ("v1", "Vary: Accept"), ("v2", "Server: any"), ("v3", "Vary: Origin") })
        {
            _site.Origin.AnswersWith(FakeOrigin.Fresh, vary);
            Assert.Equal([version, version], [await _site.BodyAsync(), await _site.BodyAsync()]);
            _site.Wait(601);
        }
    }

    [Fact]
    public async Task Each_scheme_has_its_own_copy_and_a_purge_takes_both()
    {
        for (var round = 0; round < 2; round++)
            Assert.Equal(["v1", "v2"], [await _site.BodyAsync("/"), await _site.BodyAsync("https://www.example/")]);
        Assert.Equal(4, (await _site.PurgeAsync("/")).Removed);
    }

    [Fact]
    public async Task A_HEAD_is_cached_but_never_answers_a_GET()
    {
        for (var count = 0; count < 3; count++)
        {
            var head = await _site.SendAsync("HEAD", "/");
            Assert.Equal(("2", ""), (head["Content-Length"], head.Body));
        }

        Assert.Equal("v2", await _site.BodyAsync());
        await _site.GetAsync("/other");
        await _site.SendAsync("HEAD", "/other");
        Assert.Equal(["HEAD", "GET", "GET"], _site.Origin.Requests.Select(seen => seen.Method));
    }

    [Fact]
    public async Task An_offer_of_h2c_is_ignored()
    {
        string[] offer = ["Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c", "HTTP2-Settings: AAMAAABk"];
        Assert.Equal(["v1", "v1"], [await _site.BodyAsync("/", offer), await _site.BodyAsync("/", offer)]);
        Assert.Null(_site.Origin.Requests.Single()["Upgrade"]);
    }

    [Fact]
    public async Task Explain_lists_the_copies_and_hides_personal_values()
    {
        _site.Origin.AnswersWith(FakeOrigin.Fresh, "Vary: Accept-Encoding, Cookie");
        await _site.GetAsync("/", "Accept-Encoding: gzip", "Cookie: secret");
        _site.Wait(100);
        var copies = _site.Explain("/").Copies;
        Assert.Equal(["edge-0", "root-0"], copies.Select(copy => copy.Cache));
        Assert.Equal(
            ("http; accept-encoding: gzip; cookie: (hidden)", 100, 600, true),
            (copies[0].Variant, copies[0].Age, copies[0].Lifetime, copies[0].Fresh)
        );
    }
}
