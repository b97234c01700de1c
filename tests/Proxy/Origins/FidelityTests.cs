using System.Net.Sockets;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Origins;

public class FidelityTests
{
    private readonly FakeSite _site = new();

    private Seen LastSeen => _site.Origin.Requests.Last();

    [Theory]
    [InlineData("GET")]
    [InlineData("DELETE")]
    public async Task End_to_end_fields_reach_the_origin_and_others_do_not(string method)
    {
        string[] endToEnd =
        [
            "Content-Type: application/json",
            "Content-Language: de",
            "If-None-Match: \"a\"",
            "X-Mine: 1",
        ];
        string[] others =
        [
            "Connection: X-Hop",
            "X-Hop: 1",
            "Forwarded: host=forged",
            "X-Forwarded-Host: forged",
            "X-Forwarded-For: 192.0.2.1",
        ];
        await _site.SendAsync(method, "/a%2Fb/../c?d=%41", [.. endToEnd, .. others]);

        Assert.Equal("/a%2Fb/../c?d=%41", LastSeen.Target);
        Assert.Subset(LastSeen.Fields.Select(field => $"{field.Key}: {field.Value}").ToHashSet(), endToEnd.ToHashSet());
        Assert.Equal((null, null), (LastSeen["X-Hop"], LastSeen["Forwarded"]));
        Assert.Equal(
            ("www.example", "192.0.2.1, 127.0.0.1"),
            (LastSeen["X-Forwarded-Host"], LastSeen["X-Forwarded-For"])
        );
    }

    [Theory]
    [InlineData("Range: bytes=2-4", 206)]
    [InlineData("If-None-Match: \"a\"", 304)]
    public async Task A_range_or_condition_for_what_cannot_be_stored_goes_on_as_it_is_and_only_once(
        string field,
        int status
    )
    {
        AnswerAsAFileServer("Cache-Control: private, max-age=600");
        for (var count = 1; count <= 3; count++)
        {
            Assert.Equal(status, (await _site.GetAsync("/", field)).Status);
            Assert.Equal((count, field.Split(": ")[1]), (_site.Origin.Count, LastSeen[field.Split(": ")[0]]));
        }
    }

    [Theory]
    [InlineData("Range: bytes=2-4", 206, "234", 2)]
    [InlineData("If-None-Match: \"a\"", 304, "", 2)]
    [InlineData("Range: bytes=0-", 206, "0123456789", 1)]
    public async Task Once_the_whole_is_known_to_be_storable_it_is_fetched(
        string field,
        int status,
        string body,
        int fetches
    )
    {
        AnswerAsAFileServer(FakeOrigin.Fresh);
        for (var count = 0; count < 5; count++)
        {
            var got = await _site.GetAsync("/", field);
            Assert.Equal((status, body), (got.Status, got.Body));
        }

        Assert.Equal(("0123456789", fetches), (await _site.BodyAsync(), _site.Origin.Count));
    }

    [Fact]
    public async Task Ranges_of_an_object_that_is_too_large_never_fetch_the_whole()
    {
        var site = new FakeSite(change: settings => settings with { MaxObjectSize = 5 });
        site.Origin.Answers(_ => FakeOrigin.Status(206, "23", FakeOrigin.Fresh, "Content-Range: bytes 2-3/10"));
        for (var count = 0; count < 3; count++)
            await site.GetAsync("/", "Range: bytes=2-3");
        Assert.All(site.Origin.Requests, seen => Assert.Equal("bytes=2-3", seen["Range"]));
    }

    [Theory]
    [InlineData("bytes=-2", 206, "89", "bytes 8-9/10")]
    [InlineData("bytes=8-99999999999999999999", 206, "89", "bytes 8-9/10")]
    [InlineData("bytes=10-", 416, "", "bytes */10")]
    [InlineData("bytes=-0", 416, "", "bytes */10")]
    [InlineData("bytes=4-2", 200, "0123456789", null)]
    [InlineData("bytes=1-4,3-5", 206, "12345", "bytes 1-5/10")]
    public async Task A_range_is_cut_from_a_stored_copy(string range, int status, string body, string? contentRange)
    {
        AnswerAsAFileServer(FakeOrigin.Fresh);
        await _site.GetAsync();
        var got = await _site.GetAsync("/", $"Range: {range}");
        Assert.Equal((status, body, contentRange), (got.Status, got.Body, got["Content-Range"]));
        Assert.Equal(200, (await _site.GetAsync("/", $"Range: {range}", "If-Range: \"old\"")).Status);
    }

    [Theory]
    [InlineData("Location", "http://origin.internal:9000/b?c", "http://www.example/b?c")]
    [InlineData("Location", "HTTP://ORIGIN.internal:9000", "http://www.example")]
    [InlineData("Location", "//origin.internal:9000/b", "http://www.example/b")]
    [InlineData("Location", "https://origin.internal/b", "https://www.example/b")]
    [InlineData("Location", "http://origin.internal:90001/b", "http://origin.internal:90001/b")]
    [InlineData("Location", "http://origin.internal.example/b", "http://origin.internal.example/b")]
    [InlineData("Location", "/b?next=http://origin.internal:9000/", "/b?next=http://origin.internal:9000/")]
    [InlineData("Content-Location", "http://origin.internal:9000/b", "http://www.example/b")]
    [InlineData("Refresh", "5; url='http://origin.internal:9000/b'", "5; url='http://www.example/b'")]
    public async Task A_redirect_names_the_site_and_not_the_origin(string name, string sent, string received)
    {
        _site.Origin.Answers(_ => FakeOrigin.Status(302, "", $"{name}: {sent}"));
        Assert.Equal(received, (await _site.GetAsync())[name]);
        Assert.Equal(received, (await _site.SendAsync("POST", "/"))[name]);
    }

    [Theory]
    [InlineData(HttpRequestError.NameResolutionError, SocketError.HostNotFound, "dns")]
    [InlineData(HttpRequestError.ConnectionError, SocketError.ConnectionRefused, "refused")]
    [InlineData(HttpRequestError.ConnectionError, SocketError.HostUnreachable, "unreachable")]
    [InlineData(HttpRequestError.SecureConnectionError, SocketError.ConnectionReset, "tls")]
    [InlineData(HttpRequestError.ResponseEnded, SocketError.ConnectionReset, "closed")]
    public async Task An_origin_s_failure_gives_its_cause_everywhere(
        HttpRequestError kind,
        SocketError socket,
        string cause
    )
    {
        _site.Origin.Answers(_ => throw new HttpRequestException(kind, "", new SocketException((int)socket)));
        foreach (var method in new[] { "GET", "POST" })
        {
            var got = await _site.SendAsync(method, "/a?secret", []);
            Assert.Equal(502, got.Status);
            Assert.EndsWith($"; detail={cause}", got.CacheStatus);
            Assert.DoesNotContain("origin.internal", got.Body);
        }

        Assert.Equal(2, _site.Warnings.Count(line => line.Contains($"failed ({cause}) for www.example/a:")));
        Assert.Equal(2, _site.Metrics()[$"origin.errors{{cause={cause}}}"]);
        Assert.Equal($"origin-{cause}", _site.Explain("/a?secret").NotStored.Single().Reason);
    }

    [Theory]
    [InlineData(502, "Content-Length: 3", "Content-Length: 5")]
    [InlineData(502, "Content-Length: abc")]
    [InlineData(502, "Transfer-Encoding: gzip, chunked")]
    [InlineData(200, "Content-Length: 5", "Content-Length: 5")]
    public async Task A_body_whose_framing_is_unclear_is_refused(int status, params string[] framing)
    {
        _site.Origin.Answers(_ => FakeOrigin.Create(200, new StringContent("abcde"), [FakeOrigin.Fresh, .. framing]));
        Assert.Equal((status, status), ((await _site.GetAsync()).Status, (await _site.SendAsync("POST", "/")).Status));
    }

    [Fact]
    public async Task A_request_that_comes_back_or_has_no_origin_is_refused()
    {
        await _site.GetAsync("/first");
        Assert.Equal(508, (await _site.GetAsync("/", $"CDN-Loop: {LastSeen["CDN-Loop"]}")).Status);
        Assert.Equal(421, (await _site.GetAsync("/", "Host: other.example")).Status);
        Assert.Equal(1, _site.Origin.Count);
    }

    [Fact]
    public async Task Metrics_count_responses_bytes_and_reasons()
    {
        await _site.GetAsync();
        await _site.GetAsync();
        _site.Origin.AnswersWith("Cache-Control: private");
        await _site.GetAsync("/private");
        await _site.SendAsync("POST", "/form");

        var expected = new Dictionary<string, long>
        {
            [$"origin.up{{server={FakeOrigin.Address}}}"] = 1,
            ["http.responses{status=200,result=hit}"] = 1,
            ["http.responses{status=200,result=miss}"] = 2,
            ["http.responses{status=200,result=bypass}"] = 1,
            ["http.sent{result=hit}"] = 2,
            ["http.sent{result=miss}"] = 4,
            ["http.sent{result=bypass}"] = 2,
            ["http.not_stored{reason=method}"] = 1,
            ["http.not_stored{reason=private}"] = 1,
            ["origin.requests{status=200}"] = 3,
            ["origin.received{}"] = 6,
        };
        Assert.Equal(expected, _site.Metrics());
    }

    private void AnswerAsAFileServer(string control) =>
        _site.Origin.Answers(seen =>
            (seen["Range"], seen["If-None-Match"]) switch
            {
                (_, "\"a\"") => FakeOrigin.Status(304, "", control, "ETag: \"a\""),
                ("bytes=2-4", _) => FakeOrigin.Status(206, "234", control, "Content-Range: bytes 2-4/10"),
                ("bytes=0-", _) => FakeOrigin.Status(206, "0123456789", control, "Content-Range: bytes 0-9/10"),
                _ => FakeOrigin.Ok("0123456789", control, "ETag: \"a\""),
            }
        );
}
