using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Freshness;

public class PrivacyTests
{
    private const string Siblings = """
        levels:
          - { name: edge, caches: 2, capacity: 1MiB, cooperation: { lookup: query } }
          - { name: root, capacity: 1MiB }
        """;
    private const string Alice = "Cookie: alice";
    private const string Bob = "Cookie: bob";

    private readonly FakeSite _site = new(Siblings, silos: 2);

    public static TheoryData<string> NotExplicit =>
        [
            "Server: says nothing",
            "Cache-Control: max-age=0",
            "Cache-Control: s-maxage=0",
            "Cache-Control: no-cache, max-age=600",
            "Cache-Control: must-revalidate",
            "Cache-Control: stale-if-error=600",
            "Cache-Control: max-age=0, stale-while-revalidate=600",
            "Expires: Thu, 19 Nov 1981 08:52:00 GMT",
        ];

    [Theory, MemberData(nameof(NotExplicit))]
    public async Task A_page_made_for_a_cookie_reaches_nobody_else_on_any_path(string field)
    {
        AnswerPersonally(field);
        var gate = _site.Origin.Pause();
        Task<Received>[] together =
        [
            _site.GetAtAsync(0, "/", Alice),
            _site.GetAtAsync(0, "/", Bob),
            _site.GetAtAsync(1),
        ];
        gate.SetResult();
        Assert.Equal(["for alice", "for bob", "for "], (await Task.WhenAll(together)).Select(got => got.Body));

        await _site.PurgeAsync("/");
        await _site.GetAtAsync(0, "/", Alice);
        Assert.Equal("for bob", (await _site.GetAtAsync(1, "/", Bob)).Body);
        Assert.Equal("cookie", _site.Explain("/").NotStored[0].Reason);

        _site.Origin.Answers(_ => throw FakeOrigin.Refused());
        Assert.Equal(502, (await _site.GetAsync("/", "Cache-Control: max-stale")).Status);
        await _site.AssertNoBodyLeaksAsync();
    }

    [Theory]
    [InlineData("Cache-Control: max-age=600")]
    [InlineData("Cache-Control: public")]
    [InlineData("Expires: Fri, 01 Jan 2027 00:00:00 GMT")]
    public async Task An_explicit_lifetime_or_public_shares_it(string field)
    {
        AnswerPersonally(field);
        await _site.GetAtAsync(0, "/", Alice);
        Assert.Equal("for alice", (await _site.GetAtAsync(1, "/", Bob)).Body);
    }

    [Fact]
    public async Task A_user_is_not_given_the_anonymous_page_by_a_guess_and_does_not_displace_it()
    {
        AnswerPersonally("Server: any");
        await _site.GetAsync();
        Assert.Equal("for alice", await _site.BodyAsync("/", Alice));
        Assert.Equal("edge-0; hit", (await _site.GetAsync()).CacheStatus);
    }

    [Fact]
    public async Task A_cookie_that_a_304_sets_reaches_only_its_own_client()
    {
        _site.Origin.AnswersWith(FakeOrigin.Fresh, "ETag: \"a\"");
        await _site.GetAsync();
        _site.Wait(601);
        _site.Origin.Answers(seen => FakeOrigin.Status(304, "", FakeOrigin.Fresh, $"Set-Cookie: id={seen.Number}"));
        var gate = _site.Origin.Pause();
        var crowd = _site.Crowd(6);
        gate.SetResult();
        Assert.Distinct((await crowd).Select(got => got["Set-Cookie"]));
        Assert.All(await crowd, got => Assert.Equal("v1", got.Body));
    }

    [Fact]
    public async Task A_control_character_does_not_hide_a_cookie()
    {
        _site.Origin.AnswersWith(FakeOrigin.Fresh, "Set-Cookie: id=a\u0001b");
        Assert.Equal(("id=a b", "v2"), ((await _site.GetAsync())["Set-Cookie"], await _site.BodyAsync()));
    }

    [Fact]
    public async Task A_variant_is_stored_under_what_the_origin_was_sent()
    {
        _site.Origin.Answers(seen => FakeOrigin.Ok($"theme {seen["X-Theme"]}", FakeOrigin.Fresh, "Vary: X-Theme"));
        await _site.GetAsync("/", "X-Theme: dark", "Connection: X-Theme");
        Assert.Equal("theme dark", await _site.BodyAsync("/", "X-Theme: dark"));
    }

    private void AnswerPersonally(string field) =>
        _site.Origin.Answers(seen =>
            FakeOrigin.Ok($"for {seen["Cookie"]}", field, $"Last-Modified: {_site.DateAgo(1e6)}")
        );
}
