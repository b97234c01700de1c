using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Tree;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Purging;

public class TagTests
{
    private const string Token = "Authorization: Bearer token";

    private readonly FakeSite _site = new(silos: 3);

    /// <summary>The path is the response's tags.</summary>
    public TagTests() =>
        _site.Origin.Answers(seen =>
            FakeOrigin.Ok($"v{seen.Number}", FakeOrigin.Fresh, $"Surrogate-Key: {seen.Target.Replace('/', ' ')}")
        );

    [Theory]
    [InlineData("Surrogate-Key", "a  b\tc, d a", "a|b|c|d")]
    [InlineData("XKEY", "a,b c", "a|b|c")]
    [InlineData("Cache-Tag", "a b, c,,A", "a b|c|A")]
    [InlineData("Cache-Groups", """ "a, b";x="y,\"z", "c\"\\", token, ("inner"), "d" """, """a, b|c"\|d""")]
    [InlineData("Cache-Groups", "\"unended", "")]
    public void Each_field_is_read_by_its_own_syntax(string name, string value, string tags) =>
        Assert.Equal(tags, string.Join('|', CacheTags.Of(new Fields([new Field(name, value)]))));

    [Fact]
    public async Task A_tag_takes_its_responses_from_every_cache_and_no_others()
    {
        string[] targets = ["/home/p1", "/p1", "/p10", "/P1"];
        await Task.WhenAll(targets.Select(target => _site.GetAtAsync(1, target)));
        Assert.Equal(["home", "p1"], _site.Explain("/home/p1").Copies[0].Tags);

        Assert.Equal(400, (await _site.SendAsync("PURGE", "/p10", Token, "Surrogate-Key: ")).Status);
        var reply = await _site.SendAsync("PURGE", "/p10", Token, "Surrogate-Key: p1 unused");
        Assert.Contains("\"removed\":4", reply.Body);
        Assert.Equal([0, 0, 2, 2], targets.Select(target => _site.Explain(target).Copies.Count));
        await _site.AssertNoBodyLeaksAsync();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_fetch_that_began_before_the_purge_of_its_tag_is_not_stored(bool isSoft)
    {
        var gate = _site.Origin.Pause();
        var fetches = Task.WhenAll(_site.GetAsync("/p1"), _site.GetAsync("/p2"));
        await _site.PurgeAsync(Purge.OfTag("p1") with { IsSoft = isSoft });
        gate.SetResult();
        await fetches;
        Assert.Equal(["v2", "v1"], [await _site.BodyAsync("/p1"), await _site.BodyAsync("/p2")]);
    }

    [Theory]
    [InlineData("POST", "www.example", "v2")]
    [InlineData("POST", "other.example", "v1")]
    [InlineData("OPTIONS", "www.example", "v1")]
    [InlineData("GET", "www.example", "v1")]
    public async Task Only_a_write_on_the_same_host_invalidates_a_group(string method, string host, string body)
    {
        var origins = new Dictionary<string, Uri> { [""] = new(FakeOrigin.Address) };
        var site = new FakeSite(change: settings => settings with { Origins = new(origins) });
        site.Origin.AnswersWith(FakeOrigin.Fresh, "Cache-Groups: \"g\"");
        await site.GetAsync("/page");
        site.Origin.AnswersWith("Cache-Group-Invalidation: \"f\", \"g\"");
        await site.SendAsync(method, "/write", $"Host: {host}");
        Assert.Equal(body, await site.BodyAsync("/page"));
    }

    [Theory]
    [InlineData(CacheTags.MaxCount, 1, true)]
    [InlineData(CacheTags.MaxCount + 1, 1, false)]
    [InlineData(1, CacheTags.MaxLength, true)]
    [InlineData(1, CacheTags.MaxLength + 1, false)]
    public async Task A_response_past_the_limits_is_not_stored_and_a_purge_is_refused(
        int count,
        int length,
        bool isAllowed
    )
    {
        var tags = "xkey: " + string.Join(' ', Enumerable.Range(0, count).Select(tag => $"{tag}".PadLeft(length, 'x')));
        _site.Origin.AnswersWith(FakeOrigin.Fresh, tags);
        var status = (await _site.GetAsync()).CacheStatus;
        Assert.Equal(!isAllowed, status.Contains("detail=too-many-tags"));
        Assert.Equal(isAllowed ? 200 : 400, (await _site.SendAsync("PURGE", "/", Token, tags)).Status);
    }

    [Fact]
    public async Task Tags_take_capacity_and_their_index_goes_with_the_last_copy()
    {
        await Task.WhenAll(_site.GetAsync("/aaaaaaa"), _site.GetAsync("/a/b/c/d"));
        using var first = await LendAsync("/aaaaaaa");
        using var second = await LendAsync("/a/b/c/d");
        List<StoredResponse> copies = [new(first.Head, first.Body), new(second.Head, second.Body)];
        Assert.InRange(copies[1].Size - copies[0].Size, 3 * 200, 3 * 300);

        var index = new TagIndex();
        copies.ForEach(index.Add);
        index.Remove(copies[1]);
        Assert.Equal((1, 0), (index.Count, index.CopiesWith("a").Length));

        ValueTask<Response> LendAsync(string target)
        {
            var key = CacheKey.Of("www.example", target);
            return _site.Silos[0].LocalCache(0).LendAsync(default(ListedCopy) with { StoreKey = key.Hash });
        }
    }
}
