using System.IO.Compression;
using System.Text;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Routing;

public class CompressionTests
{
    private const string Html = "Content-Type: text/html; charset=utf-8";

    private static readonly string Text = string.Concat(Enumerable.Range(0, 40_000).Select(number => $"<p>{number}"));

    private readonly FakeSite _site = RoutedSite.WithRoute("compress: true, ttl: 10s");

    [Fact]
    public async Task Each_coding_is_made_once_and_renewed_by_a_304()
    {
        _site.Origin.Answers(seen =>
            FakeOrigin.Status(seen["If-None-Match"] is null ? 200 : 304, Text, Html, "ETag: \"a\"", "Vary: Origin")
        );
        foreach (var seconds in new[] { 0, 0, 11, 0 })
        {
            _site.Wait(seconds);
            foreach (
                var (accepted, coding) in new[] { ("gzip, deflate, br", "br"), ("gzip", "gzip"), ("identity", null) }
            )
            {
                var reply = await _site.GetAsync("/", $"Accept-Encoding: {accepted}");
                Assert.Equal((coding, "Origin, Accept-Encoding"), (reply["Content-Encoding"], reply["Vary"]));
                Assert.Equal((coding is null ? "\"a\"" : "W/\"a\"", Text), (reply["ETag"], Decode(reply)));
            }
        }

        Assert.Equal((6, 3), (_site.Origin.Count, _site.Origin.Requests.Count(seen => seen["If-None-Match"] is null)));
        Assert.Equal(304, (await _site.GetAsync("/", "Accept-Encoding: gzip", "If-None-Match: W/\"a\"")).Status);
        Assert.Equal(200, (await _site.GetAsync("/", "Accept-Encoding: gzip", "Range: bytes=5-")).Status);
        await _site.AssertNoBodyLeaksAsync();
    }

    [Theory]
    [InlineData("Content-Type: image/png", "X: 1")]
    [InlineData("Content-Type: text/event-stream", "X: 1")]
    [InlineData(Html, "Cache-Control: no-transform")]
    [InlineData(Html, "Cache-Control: private")]
    [InlineData(Html, "Content-Encoding: zstd")]
    public async Task What_is_not_shared_text_is_left_as_it_is(string type, string field)
    {
        _site.Origin.Answers(_ => FakeOrigin.Ok(Text, type, field));
        Assert.Equal(Text, await _site.BodyAsync("/", "Accept-Encoding: gzip"));
    }

    [Fact]
    public async Task A_body_that_breaks_off_is_not_given_a_proper_end()
    {
        var body = new SlowBody();
        _site.Origin.Answers(_ => body.Response(length: null, Html));
        using var client = _site.Open("GET", "/", edge: 0, "Accept-Encoding: gzip");
        await body.SendAsync(Text);
        await client.ReadSomeAsync();
        body.Break();
        Assert.True((await client.ReadAllAsync()).IsBroken);
        Assert.Empty(_site.Explain("/").Copies);
    }

    private static string Decode(Received reply)
    {
        using var sent = new MemoryStream(Encoding.Latin1.GetBytes(reply.Body));
        using Stream decoded = reply["Content-Encoding"] switch
        {
            "br" => new BrotliStream(sent, CompressionMode.Decompress),
            "gzip" => new GZipStream(sent, CompressionMode.Decompress),
            _ => sent,
        };
        return new StreamReader(decoded).ReadToEnd();
    }
}
