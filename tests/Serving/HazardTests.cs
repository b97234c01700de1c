using System.Net.WebSockets;
using HierCache.Tests.Silo;
using Microsoft.AspNetCore.Http;

namespace HierCache.Tests.Serving;

/// <summary>The ways in which tiers of HTTP caches are known to go wrong, across two real silos.</summary>
[Collection(Processes.Name), Trait("Category", "Slow")]
public class HazardTests(Site site) : IClassFixture<Site>
{
    private const string Fresh = "Cache-Control: max-age=600";
    private const string Bearer = $"Authorization: Bearer {Site.Token}";

    private Origin Origin => site.Origin;

    [Fact]
    public async Task Age_is_carried_through_every_hop_and_each_cache_is_named()
    {
        var path = Origin.Add(Fresh, "Age: 500", "Cache-Status: upstream; hit");
        var first = await site.West.GetAsync(path);
        var fromSibling = await site.East.GetAsync(path);
        var again = await site.East.GetAsync(path);

        Assert.Equal("upstream; hit, root-0; fwd=miss; fwd-status=200, edge-0; fwd=miss", first["Cache-Status"]);
        Assert.Equal("upstream; hit, edge-0; hit, edge-1; fwd=miss", fromSibling["Cache-Status"]);
        Assert.Equal(("v1", "upstream; hit, edge-1; hit"), (again.Body, again["Cache-Status"]));
        Assert.InRange(int.Parse(again["Age"]), 500, 599);
        Assert.Equal("v2", await site.East.BodyAsync(path, "Cache-Control: min-fresh=101"));
    }

    [Fact]
    public async Task A_stale_answer_keeps_its_true_age_and_is_renewed_behind_the_client_s_back()
    {
        const string Control = "Cache-Control: max-age=100, stale-while-revalidate=9999";
        var path = Origin.Add(
            (context, count) => Origin.Send(context, $"v{count}", Control, count == 1 ? "Age: 500" : "Age: 0")
        );
        await site.West.GetAsync(path);

        var stale = await site.East.GetAsync(path);
        Assert.Equal("v1", stale.Body);
        Assert.InRange(int.Parse(stale["Age"]), 500, 9999);
        await Child.Until(async () => await site.East.BodyAsync(path) == "v2", "the new copy is served");
        Assert.Equal(2, Origin.Seen(path));
    }

    [Fact]
    public async Task A_stale_copy_is_revalidated_and_a_client_s_own_condition_is_answered()
    {
        var path = Origin.Add(
            (context, count) =>
            {
                context.Response.StatusCode = context.Request.Headers.IfNoneMatch == "\"a\"" ? 304 : 200;
                context.Response.Headers.CacheControl = count == 1 ? "no-cache" : "max-age=600";
                return count == 1 ? Origin.Send(context, "whole", "ETag: \"a\"") : Task.CompletedTask;
            }
        );
        await site.West.GetAsync(path);

        Assert.Equal("whole", await site.East.BodyAsync(path));
        Assert.Equal(304, (await site.West.GetAsync(path, "If-None-Match: \"b\", W/\"a\"")).Status);
        Assert.Equal("5", (await site.West.SendAsync("HEAD", path))["Content-Length"]);
        Assert.Equal(2, Origin.Seen(path));
    }

    [Theory]
    [InlineData("max-age=1, stale-if-error=9999", 503, 200)]
    [InlineData("max-age=1", 503, 503)]
    [InlineData("max-age=1", 0, 200)]
    [InlineData("max-age=1, stale-if-error=5", 0, 502)]
    [InlineData("max-age=1, must-revalidate", 0, 502)]
    public async Task A_failing_origin_gives_stale_content_only_where_that_is_allowed(
        string control,
        int failure,
        int status
    )
    {
        var path = Origin.Add(
            (context, count) =>
            {
                if (count == 1)
                    return Origin.Send(context, "old", $"Cache-Control: {control}", "Age: 60");
                if (failure == 0)
                    context.Abort();
                else
                    context.Response.StatusCode = failure;
                return Task.CompletedTask;
            }
        );
        await site.West.GetAsync(path);
        Assert.Equal(status, (await site.East.GetAsync(path)).Status);
    }

    [Fact]
    public async Task Once_a_purge_is_acknowledged_no_cache_serves_the_old_copy_even_under_load()
    {
        var version = 0;
        var path = Origin.Add((context, _) => Origin.Send(context, $"{Volatile.Read(ref version)}", Fresh));
        using var stop = new CancellationTokenSource();
        var load = Enumerable
            .Range(0, 6)
            .Select(async client =>
            {
                for (var count = 0; count < 20_000 && !stop.IsCancellationRequested; count++)
                    await site.Edges[client % 2].GetAsync(path);
            })
            .ToList();

        for (var round = 0; round < 60; round++)
        {
            Interlocked.Increment(ref version);
            Assert.Equal(200, (await site.Edges[round % 2].SendAsync("PURGE", path, Bearer)).Status);
            Assert.Equal(
                [$"{version}", $"{version}"],
                await Task.WhenAll(site.Edges.Select(edge => edge.BodyAsync(path)))
            );
        }

        await stop.CancelAsync();
        await Task.WhenAll(load);
    }

    [Fact]
    public async Task A_fetch_that_began_before_a_purge_is_not_stored()
    {
        var gate = new TaskCompletionSource();
        var path = Origin.AddAfter(gate.Task, Fresh);
        var before = site.West.BodyAsync(path);
        await Origin.UntilSeen(path);
        await site.East.SendAsync("PURGE", path, Bearer);
        var after = site.West.BodyAsync(path);
        gate.SetResult();

        Assert.Equal(["v1", "v2", "v2"], [await before, await after, await site.East.BodyAsync(path)]);
    }

    [Fact]
    public async Task A_purge_takes_every_variant_of_one_host_and_needs_the_token()
    {
        var path = Origin.Add(Fresh, "Vary: Accept-Language");
        async Task<string> Bodies()
        {
            var german = await site.West.BodyAsync(path, "Accept-Language: de");
            var french = await site.East.BodyAsync(path, "Accept-Language: fr");
            var otherHost = await site.West.BodyAsync(path, "Accept-Language: de", "Host: second.example");
            return $"{german} {french} {otherHost}";
        }

        Assert.Equal("v1 v2 v3", await Bodies());
        Assert.Equal(401, (await site.West.SendAsync("PURGE", path, "Authorization: Bearer wrong")).Status);
        Assert.Equal("v1 v2 v3", await Bodies());
        Assert.StartsWith(
            "Purged. Copies removed: 4.",
            (await site.RunAsync("purge", "--prefix", $"https://WWW.example{path[..9]}")).Output
        );
        Assert.Equal("v4 v5 v3", await Bodies());
    }

    [Fact]
    public async Task A_write_invalidates_its_URL_on_every_silo()
    {
        var path = Origin.Add(Fresh);
        await site.West.GetAsync(path);
        Assert.Equal("v2", (await site.East.SendAsync("DELETE", path)).Body);
        Assert.Equal("v3", await site.West.BodyAsync(path));
    }

    [Fact]
    public async Task Concurrent_misses_at_both_edges_make_one_fetch()
    {
        var gate = new TaskCompletionSource();
        var path = Origin.AddAfter(gate.Task, Fresh);
        var clients = Task.WhenAll(Enumerable.Range(0, 40).Select(client => site.Edges[client % 2].BodyAsync(path)));
        await Origin.UntilSeen(path);
        await Task.Delay(300, Replays.Cancel);
        gate.SetResult();

        Assert.Equal(["v1"], (await clients).Distinct());
    }

    [Theory]
    [InlineData("Set-Cookie: session=1", "Accept: */*")]
    [InlineData("Cache-Control: private", "Accept: */*")]
    [InlineData("Server: any", "Authorization: Basic eDp5")]
    public async Task A_personal_response_reaches_only_its_own_client_and_the_others_go_together(
        string responseField,
        string requestField
    )
    {
        const int Clients = 12;
        var everyone = new TaskCompletionSource();
        var path = Origin.Add(
            async (context, count) =>
            {
                // After the first, nobody is answered until all have come, so waiters that went in turn would never
                // finish.
                if (count == Clients)
                    everyone.SetResult();
                await (count == 1 ? Task.Delay(300) : everyone.Task);
                await Origin.Send(context, $"v{count}", Fresh, responseField);
            }
        );

        var bodies = await Task.WhenAll(
            Enumerable.Range(0, Clients).Select(client => site.Edges[client % 2].BodyAsync(path, requestField))
        );
        Assert.Equal(Clients, bodies.Distinct().Count());
        Assert.Equal($"v{Clients + 1}", await site.West.BodyAsync(path));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_body_that_is_cut_short_breaks_for_the_client_and_is_not_stored(bool hasLength)
    {
        var path = Origin.Add(
            async (context, _) =>
            {
                context.Response.Headers.CacheControl = "max-age=600";
                context.Response.ContentLength = hasLength ? 1000 : null;
                await context.Response.WriteAsync("the start");
                await Task.Delay(100);
                context.Abort();
            }
        );
        foreach (var edge in site.Edges)
            await Assert.ThrowsAsync<HttpRequestException>(() => edge.GetAsync(path));
        Assert.Equal(2, Origin.Seen(path));
    }

    [Fact]
    public async Task A_range_is_cut_from_the_whole_and_a_partial_answer_is_never_stored()
    {
        var whole = Origin.Add((context, _) => Origin.Send(context, "0123456789", Fresh));
        var part = await site.West.GetAsync(whole, "Range: bytes=2-4");
        Assert.Equal((206, "234", "bytes 2-4/10"), (part.Status, part.Body, part["Content-Range"]));
        Assert.Equal("0123456789", await site.East.BodyAsync(whole));
        Assert.Equal("89", await site.East.BodyAsync(whole, "Range: bytes=-2"));
        Assert.Equal("0123456789", await site.East.BodyAsync(whole, "Range: bytes=1-2", "If-Range: \"old\""));
        Assert.Equal((416, 1), ((await site.East.GetAsync(whole, "Range: bytes=10-")).Status, Origin.Seen(whole)));

        var partial = Origin.Add(
            (context, count) =>
            {
                context.Response.StatusCode = 206;
                return Origin.Send(context, $"v{count}", Fresh, "Content-Range: bytes 0-1/9");
            }
        );
        Assert.Equal(["v1", "v2"], [await site.West.BodyAsync(partial), await site.West.BodyAsync(partial)]);
    }

    [Fact]
    public async Task A_body_streams_as_it_arrives_and_a_client_that_leaves_or_stalls_stops_nobody()
    {
        var gate = new TaskCompletionSource();
        var half = new string('x', 3 << 20);
        var path = Origin.Add(
            async (context, _) =>
            {
                context.Response.Headers.CacheControl = "max-age=600";
                await context.Response.WriteAsync(half);
                await gate.Task;
                await context.Response.WriteAsync(half);
            }
        );
        using (var leaver = await site.West.OpenAsync("GET", path))
            Assert.Equal('x', (await leaver.Content.ReadAsStreamAsync(Replays.Cancel)).ReadByte());
        using var staller = await site.East.OpenAsync("GET", path);
        var others = Task.WhenAll(site.Edges.Select(edge => edge.BodyAsync(path)));
        gate.SetResult();

        Assert.All(await others, body => Assert.Equal(6 << 20, body.Length));
        Assert.Equal(1, Origin.Seen(path));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_body_past_the_limit_passes_through_whole_and_uncached(bool hasLength)
    {
        var body = string.Concat(Enumerable.Range(0, 2_000_000).Select(number => $"{number:x}\n"));
        var path = Origin.Add(
            (context, _) =>
            {
                context.Response.Headers.CacheControl = "max-age=600";
                context.Response.ContentLength = hasLength ? body.Length : null;
                return context.Response.WriteAsync(body);
            }
        );
        foreach (var edge in site.Edges)
            Assert.True(body == await edge.BodyAsync(path));
        Assert.Equal(2, Origin.Seen(path));
    }

    [Fact]
    public async Task An_origin_that_points_back_at_the_cache_is_refused() =>
        Assert.Equal(508, (await site.East.GetAsync("/", "Host: loop.example")).Status);

    [Fact]
    public async Task A_request_s_host_chooses_among_the_origins_and_never_names_one()
    {
        static string HostsOf(IHeaderDictionary fields) => $"{fields["X-Forwarded-Host"]}{fields["Forwarded"]}";
        var path = Origin.Add((context, _) => Origin.Send(context, $"default {HostsOf(context.Request.Headers)}"));
        var stranger = new Uri(site.OtherOrigin.Url).Authority;

        string[] forged = [$"Host: {stranger}", "X-Forwarded-Host: forged.example", "Forwarded: host=forged.example"];
        Assert.Equal($"default {stranger}", await site.West.BodyAsync(path, forged));

        var byWholeUrl = await site.West.SendRawAsync($"GET http://{stranger}{path} HTTP/1.1\r\nHost: {stranger}");
        Assert.EndsWith($"default {stranger}", byWholeUrl);
        Assert.Equal(0, site.OtherOrigin.Seen(path));
        Assert.Equal("v1", await site.West.BodyAsync(site.OtherOrigin.Add(Fresh), "Host: other.example"));
    }

    [Fact]
    public async Task Explain_finds_the_copies_on_every_silo()
    {
        var path = Origin.Add(Fresh);
        await site.West.GetAsync(path);
        await site.East.GetAsync(path);
        var explained = await site.RunAsync("explain", $"http://www.example{path}");
        Assert.StartsWith("Cached and fresh in edge-0, edge-1, root-0.", explained.Output);
    }

    [Fact]
    public async Task A_WebSocket_passes_through()
    {
        var path = Origin.Add(
            async (context, _) =>
            {
                using var socket = await context.WebSockets.AcceptWebSocketAsync();
                var buffer = new byte[5];
                await socket.ReceiveAsync(buffer, default);
                await socket.SendAsync(
                    buffer.Reverse().ToArray(),
                    WebSocketMessageType.Text,
                    endOfMessage: true,
                    default
                );
                await socket.ReceiveAsync(buffer, default);
            }
        );
        using var client = new ClientWebSocket();
        await client.ConnectAsync(new Uri($"ws://127.0.0.1:{site.West.Port}{path}"), Machine.Http, Replays.Cancel);
        await client.SendAsync("hello"u8.ToArray(), WebSocketMessageType.Text, endOfMessage: true, Replays.Cancel);

        var reply = new byte[5];
        await client.ReceiveAsync(reply, Replays.Cancel);
        Assert.Equal("olleh"u8.ToArray(), reply);
    }

    [Fact]
    public async Task The_feed_of_misses_reaches_the_status()
    {
        var path = Origin.Add("Cache-Control: no-store");
        for (var count = 0; count < 200; count++)
            await site.West.GetAsync($"{path}?secret={count}");
        await Machine.UntilStatus(
            site.Admin,
            status => status.Misses.Any(miss => miss.Url == $"www.example{path}" && miss.Count > 100),
            "the misses are counted",
            Site.Token
        );
    }
}
