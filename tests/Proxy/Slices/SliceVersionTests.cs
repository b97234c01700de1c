using HierCache.Proxy.Purging;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Slices;

public class SliceVersionTests : SliceTestBase
{
    [Fact]
    public async Task A_change_in_the_middle_breaks_the_response_and_the_next_is_new()
    {
        await CacheSliceAsync(0);
        File.Version = 2;
        var broken = await Site.GetAsync();
        Assert.True(broken.IsBroken);
        Assert.True(broken.Body == File.ContentOf(1)[..Slice]);
        Assert.Contains(Site.Warnings, warning => warning.Contains("the object has changed"));

        AssertWhole(await GetRangeAsync(Slice, Slice, "If-Range: \"1\""));
    }

    [Fact]
    public async Task A_change_that_is_found_before_the_first_byte_costs_the_client_nothing()
    {
        await CacheSliceAsync(3);
        File.Version = 2;
        var got = await Site.GetAsync();
        AssertWhole(got);
        Assert.Equal("\"2\"", got["ETag"]);
    }

    [Theory]
    [InlineData(404)]
    [InlineData(403)]
    public async Task A_refusal_of_the_first_slice_reaches_the_client_as_the_origin_gave_it(int status)
    {
        await CacheSliceAsync(3);
        Site.Origin.Answers(_ => FakeOrigin.Status(status, "no"));
        var got = await Site.GetAsync();
        Assert.Equal((status, "no"), (got.Status, got.Body));
    }

    [Fact]
    public async Task An_origin_with_a_new_tag_for_each_answer_is_passed_through()
    {
        File.Validator = _ => $"ETag: \"{Site.Origin.Count}\"";
        var got = await GetRangeAsync(5, 5);
        Assert.Equal((206, File.Content[5..10]), (got.Status, got.Body));
    }

    [Theory]
    [InlineData("Cache-Control: max-age=10")]
    [InlineData("Cache-Control: no-cache")]
    public async Task One_304_renews_every_slice(string control)
    {
        File.Fields = [control];
        await Site.GetAsync();
        Site.Wait(20);
        AssertWhole(await Site.GetAtAsync(1));
        Assert.Equal((2, Length), (Site.Origin.Count, File.Sent));
    }

    [Fact]
    public async Task A_revalidation_that_finds_a_new_version_uses_no_old_slice()
    {
        await Site.GetAsync();
        File.Version = 2;
        AssertWhole(await Site.GetAsync("/", "Cache-Control: no-cache"));
        AssertWhole(await Site.GetAtAsync(1));
        Assert.Equal(2, Site.Origin.Count);
    }

    [Theory]
    [InlineData("stale-if-error=100")]
    [InlineData("stale-while-revalidate=100")]
    public async Task Stale_slices_stand_in_for_a_failing_origin(string directive)
    {
        File.Fields = [$"Cache-Control: max-age=10, {directive}"];
        await Site.GetAsync();
        Site.Wait(20);
        Site.Origin.Answers(_ => FakeOrigin.Status(503, "down"));
        AssertWhole(await Site.GetAsync());
        Assert.Equal(2, Site.Origin.Count);
    }

    [Theory]
    [InlineData("url")]
    [InlineData("prefix")]
    [InlineData("tag")]
    [InlineData("write")]
    public async Task A_purge_takes_every_slice(string kind)
    {
        File.Fields = [FakeOrigin.Fresh, "Surrogate-Key: films"];
        File.Validator = _ => "ETag: \"never changes\"";
        Site.Origin.Answers(seen => seen.Method == "PUT" ? FakeOrigin.Ok("") : File.Answer(seen));
        await Site.GetAsync();

        File.Version = 2;
        Task purging = kind switch
        {
            "write" => Site.SendAsync("PUT", "/"),
            "tag" => Site.PurgeAsync(Purge.OfTag("films")),
            _ => Site.PurgeAsync("/", isPrefix: kind == "prefix"),
        };
        await purging;
        Assert.Empty(Site.Explain("/").Copies);
        AssertWhole(await Site.GetAsync());
    }

    [Fact]
    public async Task A_response_that_was_open_before_a_purge_feeds_no_later_client()
    {
        File.Validator = _ => "ETag: \"never changes\"";
        using var earlier = Site.Open("GET", "/", 0);
        await earlier.ReadSomeAsync();

        File.Version = 2;
        await Site.PurgeAsync("/");
        AssertWhole(await Site.GetAsync());
        await earlier.LeaveAsync();
    }

    [Fact]
    public async Task A_soft_purge_costs_one_revalidation()
    {
        await Site.GetAsync();
        await Site.PurgeAsync(FakeSite.PurgeOf("/") with { IsSoft = true });
        AssertWhole(await Site.GetAsync());
        Assert.Equal((2, Length), (Site.Origin.Count, File.Sent));
    }

    [Fact]
    public async Task Servers_with_tags_of_their_own_are_asked_until_one_has_the_version()
    {
        const string Pool = "origins: { all: { servers: [http://a.internal, http://bb.internal] } }";
        Serve($"{FakeSite.TwoEdges}\nhttp: {{ {Pool}, routes: [{{ origin: all }}] }}");
        Site.Origin.Answers(seen => File.Answer(seen, version: seen.Server.IndexOf('.')));
        var got = await GetRangeAsync(1, 5 * Slice);
        var next = await Site.GetAsync();
        File.Version = int.Parse(got["ETag"].Trim('"'));
        AssertWhole(next);
    }
}
