using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Clients;

public class MultipartTests
{
    private const string Digits = "0123456789";

    private readonly FakeSite _site = new();

    public MultipartTests() => _site.Origin.Answers(_ => FakeOrigin.Ok(Digits, FakeOrigin.Fresh));

    [Theory]
    [InlineData("1-2,6-7", "12 67")]
    [InlineData("-2, 0-0", "89 0")]
    [InlineData("8-,1-3,2-4", "1234 89")]
    [InlineData("0-0,50-60,1-1", "0 1")]
    public async Task Parts_keep_their_order_unless_some_overlap(string ranges, string bodies)
    {
        await _site.GetAsync();
        var parts = await Parts.OfAsync(await _site.GetAsync("/", $"Range: bytes={ranges}"));
        Assert.Equal(bodies.Split(' '), parts.Select(part => part.Body));
        Assert.All(parts, part => Assert.Equal($"bytes {part.Body[0]}-{part.Body[^1]}/10", part.Range));
        await _site.AssertNoBodyLeaksAsync();
    }

    [Theory]
    [InlineData("10-,20-", 1, 416, "")]
    [InlineData("1-2,x", 1, 200, Digits)]
    [InlineData("0-", 200, 206, Digits)]
    [InlineData("1-1", 201, 200, Digits)]
    public async Task Odd_ranges_never_bring_a_byte_twice(string ranges, int times, int status, string body)
    {
        await _site.GetAsync();
        var got = await _site.GetAsync("/", $"Range: bytes={string.Join(',', Enumerable.Repeat(ranges, times))}");
        Assert.Equal((status, body), (got.Status, got.Body));
    }

    [Fact]
    public async Task Parts_are_cut_from_a_body_that_is_still_arriving()
    {
        var body = new SlowBody();
        _site.Origin.Answers(_ => body.Response(Digits.Length, FakeOrigin.Fresh));
        var getting = _site.GetAsync("/", "Range: bytes=7-8,1-2");
        await body.SendAsync(Digits[..9]);
        Assert.Equal(["78", "12"], (await Parts.OfAsync(await getting)).Select(part => part.Body));
    }

    [Fact]
    public async Task An_encoded_body_is_sent_whole()
    {
        _site.Origin.Answers(_ => FakeOrigin.Ok(Digits, FakeOrigin.Fresh, "Content-Encoding: gzip"));
        Assert.Equal(Digits, await _site.BodyAsync("/", "Range: bytes=1-2,6-7"));
    }
}
