using System.Net;
using System.Net.Http.Json;
using HierCache.Grains.Status;
using HierCache.Silo.Clustering;
using HierCache.Tests.Silo;
using Microsoft.AspNetCore.Http;

namespace HierCache.Tests.Serving;

[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class ServingFaultTests : IAsyncLifetime
{
    private const string Fresh = "Cache-Control: max-age=600";

    private readonly Machine _machine = new();
    private readonly Edge _edge = Edge.New();
    private Origin _origin;

    public async ValueTask InitializeAsync() => _origin = await Origin.StartAsync();

    public async ValueTask DisposeAsync()
    {
        _machine.Dispose();
        await _origin.DisposeAsync();
    }

    [Theory]
    [InlineData("KILL")]
    [InlineData("STOP")]
    public async Task Clients_see_no_failure_when_the_silo_of_their_parent_and_sibling_is_lost(string signal)
    {
        var edges = new[] { _edge, Edge.New() };
        var redis = Machine.FreePort();
        await _machine.StartRedisAsync(redis);
        var scenario = _machine.Scratch.Write(
            "levels: [{ name: edge, caches: 2, capacity: 2MiB, cooperation: { lookup: digest } }, { name: root, capacity: 64MiB }]"
        );
        var silos = await Task.WhenAll(
            edges.Select(
                (edge, index) =>
                    _machine.StartSiloAsync(
                        "serve",
                        scenario,
                        "--cluster",
                        $"redis://127.0.0.1:{redis}",
                        "--origin",
                        _origin.Url,
                        "--listen",
                        $"edge-{index}={edge.Url}"
                    )
            )
        );
        await Site.UntilSettled(silos[0].Admin, caches: 3);
        var root = (await Machine.Http.GetFromJsonAsync<ClusterStatus>($"{silos[0].Admin}/api/status", Replays.Cancel))
            .Caches.Single(cache => cache.Name == "root-0")
            .Silo;
        var (doomed, survivor) = silos[0].Address == root ? (0, 1) : (1, 0);

        static string BodyOf(int item) =>
            string.Concat(Enumerable.Repeat($"{item:0000},", item % 10 == 0 ? 200_000 : 500));
        var path = _origin.Add(
            (context, _) => Origin.Send(context, BodyOf(int.Parse(context.Request.Query["n"])), Fresh)
        );
        var shared = _origin.Add(Fresh);
        var missing = _origin.Add((context, _) => Task.FromResult(context.Response.StatusCode = 404));
        await edges[doomed].GetAsync(shared + "/first");
        await Child.Until(
            async () =>
            {
                var fresh = $"{shared}/{Guid.NewGuid()}";
                await edges[doomed].GetAsync(fresh);
                await Task.Delay(600);
                return (await edges[survivor].GetAsync(fresh))["Cache-Status"]
                    .StartsWith($"edge-{doomed}; hit", StringComparison.Ordinal);
            },
            "digests cross silos"
        );

        // A body that is half way through the doomed silo when it goes.
        var gate = new TaskCompletionSource();
        var halves = _origin.Add(
            async (context, _) =>
            {
                context.Response.Headers.CacheControl = "max-age=600";
                await context.Response.WriteAsync("first half, ");
                await gate.Task;
                await context.Response.WriteAsync("second half");
            }
        );
        using var underWay = await edges[survivor].OpenAsync("GET", halves);

        using var stop = new CancellationTokenSource(Child.HangTimeout);
        var served = 0;
        var load = Task.WhenAll(
            Enumerable
                .Range(0, 6)
                .Select(async client =>
                {
                    for (
                        var random = new Random(client);
                        !stop.IsCancellationRequested && Interlocked.Increment(ref served) < 200_000;

                    )
                    {
                        var item = random.Next(300);
                        var got = await edges[survivor].GetAsync($"{path}?n={item}");
                        Assert.True(got.Status == 200 && got.Body == BodyOf(item), $"{got.Status} for {item}");
                    }
                })
        );
        await Child.Until(() => Task.FromResult(served > 300), "the load is on");
        silos[doomed].Child.Signal(signal);
        var purge = _machine.RunAsync("purge", "http://www.example/other", "--admin", silos[survivor].Admin);
        gate.SetResult();

        // Its digest still says yes, and it is the parent too.
        Assert.Equal(
            (200, 404, 1),
            (
                (await edges[survivor].GetAsync(shared + "/first")).Status,
                (await edges[survivor].GetAsync(missing)).Status,
                _origin.Seen(missing)
            )
        );
        Assert.Equal("first half, second half", await underWay.Content.ReadAsStringAsync(Replays.Cancel));
        if (signal == "STOP")
            Assert.Contains($"silo {silos[doomed].Address} did not answer", (await purge).Errors);
        await Machine.UntilStatus(
            silos[survivor].Admin,
            status => status is { Silos.Count: 1, Caches.Count: 3 },
            "the lost caches are back"
        );
        await stop.CancelAsync();
        await load;
    }

    [Fact]
    public async Task A_slow_origin_gives_504_overload_gives_503_and_PURGE_is_off_without_a_token()
    {
        await ServeAsync("--origin-timeout", "3s", "--max-misses", "2");
        var cached = _origin.Add(Fresh);
        var slow = _origin.Add((context, _) => Task.Delay(Timeout.Infinite, context.RequestAborted));
        await _edge.GetAsync(cached);
        var waiting = Task.WhenAll(_edge.GetAsync($"{slow}/1"), _edge.GetAsync($"{slow}/2"));
        await Task.WhenAll(_origin.UntilSeen($"{slow}/1"), _origin.UntilSeen($"{slow}/2"));

        Assert.Equal((503, 200), ((await _edge.GetAsync($"{slow}/3")).Status, (await _edge.GetAsync(cached)).Status));
        Assert.All(await waiting, got => Assert.Equal(504, got.Status));
        Assert.Equal(403, (await _edge.SendAsync("PURGE", cached, "Authorization: Bearer ")).Status);
    }

    [Fact]
    public async Task SIGTERM_lets_a_request_finish()
    {
        var silo = await ServeAsync();
        var gate = new TaskCompletionSource();
        var path = _origin.Add(
            async (context, _) =>
            {
                await gate.Task;
                await Origin.Send(context, "done");
            }
        );
        var waiting = _edge.BodyAsync(path);
        await _origin.UntilSeen(path);
        silo.Child.Signal("TERM");
        await Child.Until(
            async () =>
                (await Machine.Http.GetAsync($"{silo.Admin}/readyz")).StatusCode == HttpStatusCode.ServiceUnavailable,
            "it is no longer ready"
        );
        gate.SetResult();

        Assert.Equal(("done", 0), (await waiting, (await silo.Child.EndAsync()).Code));
    }

    [Fact]
    public async Task TLS_and_HTTP_2_work_on_both_sides()
    {
        var authority = Authority.Create(_machine.Scratch);
        await using var secure = await Origin.StartAsync(authority);
        var path = secure.Add(
            (context, _) =>
                Origin.Send(
                    context,
                    $"{context.Request.Protocol} {context.Request.Headers["X-Forwarded-Proto"]}",
                    Fresh
                )
        );
        var port = Machine.FreePort();
        await _machine.StartSiloAsync(
            "serve",
            "--origin",
            secure.Url,
            "--origin-ca",
            authority.Root,
            "--listen",
            $"https://127.0.0.1:{port}",
            "--listen",
            _edge.Url,
            "--https-cert",
            authority.Certificate,
            "--https-key",
            authority.Key
        );
        using var client = new HttpClient(
            new SocketsHttpHandler
            {
                UseProxy = false,
                SslOptions = Certificates.ClientTrusting(Certificates.Authorities(authority.Root)),
            }
        )
        {
            DefaultRequestVersion = HttpVersion.Version20,
        };

        using var reply = await client.GetAsync($"https://127.0.0.1:{port}{path}", Replays.Cancel);
        Assert.Equal(
            (HttpVersion.Version20, "HTTP/2 https"),
            (reply.Version, await reply.Content.ReadAsStringAsync(Replays.Cancel))
        );
        Assert.Equal("HTTP/2 http", await _edge.BodyAsync(path, $"Host: 127.0.0.1:{port}"));
    }

    [Theory]
    [InlineData("lce", "null")]
    [InlineData("lcd", "{ lookup: query }")]
    [InlineData("mcd", "null")]
    [InlineData("prob", "{ lookup: hash }")]
    public async Task Replaying_the_access_log_gives_the_hits_that_serving_had(string placement, string cooperation)
    {
        var edges = new[] { _edge, Edge.New() };
        var log = _machine.Scratch.PathOf("access.log");
        var scenario =
            "{ levels: [{ name: edge, caches: 2, capacity: 60kB }, { name: root, capacity: 200kB, policy: gds }], window: 1 }";
        string[] changes = [$"placement={placement}", $"levels.edge.cooperation={cooperation}"];
        var silo = await _machine.StartSiloAsync([
            "serve",
            _machine.Scratch.Write(scenario),
            .. changes.SelectMany(change => new[] { "--set", change }),
            "--origin",
            _origin.Url,
            "--access-log",
            log,
            .. edges.SelectMany((edge, index) => new[] { "--listen", $"edge-{index}={edge.Url}" }),
        ]);
        var path = _origin.Add(
            (context, _) => Origin.Send(context, new string('x', 100 * int.Parse(context.Request.Query["n"])), Fresh)
        );

        var random = new Random(1);
        var servers = new List<string>();
        for (var count = 0; count < 1500; count++)
            servers.Add(
                (await edges[random.Next(2)].GetAsync($"{path}?n={random.Next(random.Next(1, 120))}"))["Cache-Status"]
                    .Split(", ")[0]
                    .Split("; ")
                    is [var name, "hit"]
                    ? name
                    : "origin"
            );
        silo.Child.Signal("TERM");
        await silo.Child.EndAsync();

        var replayed = Replays.Run(scenario, [.. changes, $"workload.trace='{log}'"]);
        Assert.Equal(1500, replayed.Requests);
        Assert.Equal(
            replayed.Caches.Select(cache => cache.Hits + (cache.Cooperation?.ServedToSiblings ?? 0)),
            replayed.Caches.Select(cache => (long)servers.Count(name => name == cache.Name))
        );
        Assert.All(replayed.Levels, level => Assert.InRange(level.Hits, 20, 1400));
    }

    [Fact]
    public async Task The_public_suite_of_cache_tests_keeps_its_score()
    {
        var node = Needs.Program("node");
        var suite = Repository.PathOf("artifacts/node_modules/http-cache-tests");
        var port = Machine.FreePort();
        Needs.That(Directory.Exists(suite), "the suite: npm install --prefix artifacts http-cache-tests@0.4.5");
        await _machine.StartSiloAsync(
            "serve",
            "--origin",
            $"http://127.0.0.1:{port}",
            "--listen",
            _edge.Url,
            "--preserve-host"
        );

        var score = (
            await _machine
                .Own(
                    new Child(
                        node,
                        [Repository.PathOf("tests/Serving/score.mjs"), suite, port, _edge.Url],
                        folder: _machine.Scratch.Folder
                    )
                )
                .EndAsync()
        ).Json;
        Assert.True(
            score.GetProperty("required").GetProperty("passed").GetInt32() >= 150
                && score.GetProperty("optimal").GetProperty("passed").GetInt32() >= 76,
            $"{score}"
        );
    }

    private Task<SiloProcess> ServeAsync(params object[] options) =>
        _machine.StartSiloAsync(["serve", "--origin", _origin.Url, "--listen", _edge.Url, .. options]);
}
