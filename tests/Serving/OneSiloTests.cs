using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using HierCache.Silo.Clustering;
using HierCache.Tests.Silo;

namespace HierCache.Tests.Serving;

/// <summary>What only a real process and real sockets can show.</summary>
[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class OneSiloTests : IAsyncLifetime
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

    [Fact]
    public async Task A_slow_origin_gives_504_overload_gives_503_and_PURGE_is_off_without_a_token()
    {
        await ServeAsync("--origin-timeout", "3s", "--max-misses", "2");
        var cached = _origin.Add(Fresh);
        var slow = _origin.Add((context, _) => Task.Delay(Timeout.Infinite, context.RequestAborted));
        await _edge.GetAsync(cached);

        var waiting = Task.WhenAll(
            _edge.GetAsync($"{slow}/1"),
            _edge.GetAsync($"{slow}/2"),
            _edge.SendAsync("POST", slow)
        );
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
        var path = _origin.AddAfter(gate.Task);
        var waiting = _edge.BodyAsync(path);
        await _origin.UntilSeen(path);

        silo.Child.Signal("TERM");
        await Child.Until(
            async () => !(await Machine.Http.GetAsync($"{silo.Admin}/readyz")).IsSuccessStatusCode,
            "it is no longer ready"
        );
        gate.SetResult();
        Assert.Equal(("v1", 0), (await waiting, (await silo.Child.EndAsync()).Code));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task TLS_and_HTTP_2_work_on_both_sides_whatever_Host_the_origin_is_sent(bool preserveHost)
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
        var url = $"https://127.0.0.1:{Machine.FreePort()}";
        string[] toOrigin = ["--origin", secure.Url, "--origin-ca", authority.Root, $"--preserve-host={preserveHost}"];
        string[] toClients =
        [
            "--listen",
            url,
            "--listen",
            _edge.Url,
            "--https-cert",
            authority.Certificate,
            "--https-key",
            authority.Key,
        ];
        await _machine.StartSiloAsync(["serve", .. toOrigin, .. toClients]);

        var tls = Certificates.ClientTrusting(Certificates.Authorities(authority.Root));
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = tls });
        client.DefaultRequestVersion = HttpVersion.Version20;
        using var reply = await client.GetAsync(url + path, Replays.Cancel);
        Assert.Equal(
            (HttpVersion.Version20, "HTTP/2 https"),
            (reply.Version, await reply.Content.ReadAsStringAsync(Replays.Cancel))
        );
        Assert.Equal("HTTP/2 http", await _edge.BodyAsync(path));
    }

    [Fact]
    public async Task A_private_authority_adds_to_the_system_s_roots()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "it sets the system's roots through OpenSSL");
        var system = Authority.Create(_machine.Scratch);
        _machine.Variables["SSL_CERT_FILE"] = system.Root;
        await using var secure = await Origin.StartAsync(system);
        await ServeAsync("--origin", $"secure={secure.Url}", "--origin-ca", Authority.Create(_machine.Scratch).Root);
        Assert.Equal("v1", await _edge.BodyAsync(secure.Add(Fresh), "Host: secure"));
    }

    [Fact]
    public async Task An_origin_s_real_failures_are_named_in_the_log_the_metrics_and_explain()
    {
        await using var untrusted = await Origin.StartAsync(Authority.Create(_machine.Scratch));
        var closedPort = $"http://127.0.0.1:{Machine.FreePort()}";
        var silo = await ServeAsync(
            "--origin",
            $"refused={closedPort}",
            "--origin",
            $"tls={untrusted.Url}",
            "--log-style",
            "json"
        );
        foreach (var cause in new[] { "refused", "tls" })
        {
            Assert.Equal(502, (await _edge.GetAsync("/", $"Host: {cause}")).Status);
            await silo.Child.UntilItSays($"\"cause\":\"{cause}\"");
        }

        var explained = await _machine.RunAsync("explain", "http://refused/", "--admin", silo.Admin);
        Assert.StartsWith("Not cached: the origin refused the connection.", explained.Output);
        Assert.Matches(
            "hiercache_origin_errors_total{.*cause=\"tls\"} 1",
            await Machine.Http.GetStringAsync($"{silo.Admin}/metrics", Replays.Cancel)
        );
        Assert.All(silo.Child.Errors.TrimEnd().Split('\n'), line => Assert.NotNull(JsonNode.Parse(line)["message"]));
    }

    [Fact]
    public async Task Writes_reach_a_failing_origin_once_and_a_closing_connection_gets_its_whole_body()
    {
        await ServeAsync();
        var large = new string('x', 20 << 20);
        var download = _origin.Add((context, _) => Origin.Send(context, large, Fresh));
        foreach (var version in new[] { "1.0", "1.1" })
            Assert.EndsWith(large, await SendRawAsync($"GET {download} HTTP/{version}"));

        foreach (var method in new[] { "POST", "PATCH", "DELETE" })
        {
            var path = _origin.Add((context, _) => Task.Run(context.Abort));
            Assert.StartsWith("HTTP/1.1 502", await SendRawAsync($"{method} {path} HTTP/1.1"));
            Assert.Equal(1, _origin.Seen(path));
        }
    }

    [Fact]
    public async Task Writes_get_the_answers_of_an_origin_that_keeps_no_connection_or_refuses_an_upload()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        await _machine.StartSiloAsync("serve", "--origin", $"http://{listener.LocalEndpoint}", "--listen", _edge.Url);

        // Each connection stays open, but takes no second request.
        var connections = new List<TcpClient>();
        for (var count = 0; count < 3; count++)
        {
            var deleting = _edge.SendAsync("DELETE", "/");
            connections.Add(await AnswerHeadAsync(listener, "HTTP/1.0 204 No Content\r\nContent-Length: 5"));
            Assert.Equal(204, (await deleting).Status);
        }

        var uploading = Machine.Http.PostAsync(_edge.Url, new ByteArrayContent(new byte[30 << 20]), Replays.Cancel);
        connections.Add(await AnswerHeadAsync(listener, "HTTP/1.1 413 Too Large\r\nContent-Length: 0"));
        connections.ForEach(connection => connection.Dispose());
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await uploading).StatusCode);
    }

    [Fact]
    public async Task A_replay_of_the_access_log_gives_the_hits_that_serving_had()
    {
        const int Requests = 1500;
        var log = _machine.Scratch.PathOf("access.log");
        Edge[] edges = [_edge, Edge.New()];
        var scenario = """
            levels:
              - { name: edge, caches: 2, capacity: 60kB, cooperation: { lookup: query } }
              - { name: root, capacity: 200kB, policy: gds }
            placement: lcd
            window: 1
            """;
        string[] listeners = [$"--listen=edge-0={edges[0].Url}", $"--listen=edge-1={edges[1].Url}"];
        var silo = await _machine.StartSiloAsync([
            "serve",
            _machine.Scratch.Write(scenario),
            "--origin",
            _origin.Url,
            "--access-log",
            log,
            .. listeners,
        ]);
        var path = _origin.Add(
            (context, _) => Origin.Send(context, new string('x', 100 * int.Parse(context.Request.Query["n"])), Fresh)
        );

        var random = new Random(1);
        var servers = new List<string>();
        while (servers.Count < Requests)
        {
            var got = await edges[random.Next(2)].GetAsync($"{path}?n={random.Next(random.Next(1, 120))}");
            servers.Add(ServedHits.ServerOf(got["Cache-Status"]));
        }

        silo.Child.Signal("TERM");
        await silo.Child.EndAsync();
        var replayed = Replays.Run(scenario, $"workload.trace='{log}'");
        ServedHits.AssertSame(replayed, servers);
        Assert.All(replayed.Levels, level => Assert.InRange(level.Hits, 20, 1400));
    }

    private static async Task<TcpClient> AnswerHeadAsync(TcpListener listener, string head)
    {
        var connection = await listener.AcceptTcpClientAsync().WaitAsync(Child.HangTimeout);
        await connection.GetStream().ReadAtLeastAsync(new byte[4096], minimumBytes: 1);
        await connection.GetStream().WriteAsync(Encoding.ASCII.GetBytes($"{head}\r\n\r\n"));
        return connection;
    }

    private Task<SiloProcess> ServeAsync(params object[] options) =>
        _machine.StartSiloAsync(["serve", "--origin", _origin.Url, "--listen", _edge.Url, .. options]);

    private Task<string> SendRawAsync(string requestLine) => _edge.SendRawAsync($"{requestLine}\r\nHost: www.example");
}
