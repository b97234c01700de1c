using System.Net;
using System.Net.Http.Headers;

namespace HierCache.Tests.Silo;

[Collection(Processes.Name)]
public sealed class OperationTests : IDisposable
{
    private const string Token = "a-secret-for-this-test";
    private static readonly string[] ShortRun = ["run", "che", "--set", "workload.zipf.requests=1000"];

    private readonly Machine _machine = new();

    public void Dispose() => _machine.Dispose();

    [Fact]
    public async Task A_local_cluster_shows_its_load_and_goes_down_with_its_command()
    {
        var port = Machine.FreePort(6);
        var admin = $"http://127.0.0.1:{port + 4}";
        var settings = _machine.Scratch.Write($"silos: 2\nsilo-port: {port}\nadmin: {admin}\ngatewayPort: 1");
        (_machine.Variables["HIERCACHE_GATEWAY_PORT"], _machine.Variables["HIERCACHE_SETTINGS"]) = (
            $"{port + 2}",
            settings
        );
        var cluster = _machine.Start("cluster");
        await Machine.UntilListening(port + 4);
        await Machine.UntilStatus(admin, status => status.Silos.Count == 2, "both silos are up");
        _machine.Start(
            "run",
            "che",
            "--set",
            "workload.zipf.requests=1e12",
            "--set",
            "levels.edge.name=<img src=x onerror=alert(1)>",
            "--cluster",
            "localhost"
        );
        await Machine.UntilStatus(
            admin,
            status => status.Runs is [{ Caches: 5, Silos: 2, RequestsPerSecond: > 0 }],
            "the run is on both silos"
        );

        Assert.Matches($@"root-0 +│ 127.0.0.1:({port}|{port + 1})", (await _machine.RunAsync("status")).Output);
        Assert.Matches(
            @"hiercache_cache_requests_total\{.*level=""0"",mode=""replay""\} [1-9]",
            await Machine.Http.GetStringAsync($"{admin}/metrics", Replays.Cancel)
        );
        await using (var browser = await Browser.OpenAsync())
        {
            await browser.Page.GotoAsync($"{admin}/caches");
            await browser.Page.GetByText("<img src=x onerror=alert(1)>-3").WaitForAsync();
            await browser.Page.GotoAsync($"{admin}/dashboard/#/grains");
            await browser.Page.GetByText("CacheGrain").First.WaitForAsync();
            Assert.Empty(browser.Errors);
        }

        cluster.Signal("TERM");
        Assert.Contains($"Dashboard: {admin}/dashboard/", (await cluster.EndAsync()).Output);
        await Assert.ThrowsAsync<HttpRequestException>(() =>
            Machine.Http.GetAsync($"http://127.0.0.1:{port + 5}/healthz", Replays.Cancel)
        );
    }

    [Fact]
    public async Task An_admin_address_off_loopback_does_not_start_without_a_token()
    {
        var ended = await _machine.RunAsync("silo", "--admin", "http://0.0.0.0:1");
        Assert.Equal(2, ended.Code);
        Assert.Contains("HIERCACHE_TOKEN", ended.Errors);
    }

    [Fact]
    public async Task With_a_token_only_the_probes_are_open_and_a_browser_can_give_it()
    {
        _machine.Variables["HIERCACHE_TOKEN"] = Token;
        var silo = await _machine.StartSiloAsync("silo");
        async Task<HttpStatusCode> Get(string path, string token)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, silo.Admin + path)
            {
                Headers = { Authorization = new AuthenticationHeaderValue("Bearer", token) },
            };
            return (await Machine.Http.SendAsync(request)).StatusCode;
        }

        foreach (
            var path in (string[])["/metrics", "/caches", "/api/status", "/dashboard/", "/dashboard/DashboardCounters"]
        )
            Assert.Equal(
                (HttpStatusCode.Unauthorized, HttpStatusCode.OK),
                (await Get(path, "wrong"), await Get(path, Token))
            );
        Assert.Equal(
            (HttpStatusCode.OK, HttpStatusCode.OK),
            (await Get("/healthz", "wrong"), await Get("/readyz", "wrong"))
        );
        Assert.Equal(
            1,
            (await _machine.RunAsync("status", "--admin", silo.Admin, "--json"))
                .Json.GetProperty("silos")
                .GetArrayLength()
        );

        await using var browser = await Browser.OpenAsync(password: Token);
        await browser.Page.GotoAsync(silo.Admin);
        await browser.Page.GetByText("No caches are active").WaitForAsync();
    }

    [Fact]
    public async Task Mutual_TLS_turns_away_a_console_without_the_authority_s_certificate()
    {
        var ours = Authority.Create(_machine.Scratch);
        var theirs = Authority.Create(_machine.Scratch);
        var silos = await _machine.StartSilosAsync(2, ["--cluster", "localhost", .. ours.Options]);
        string[] run = [.. ShortRun, "--cluster", "localhost"];

        Assert.Equal(0, (await _machine.RunAsync([.. run, .. ours.Options])).Code);
        foreach (
            var options in (string[][])
                [
                    [],
                    (theirs with { Root = ours.Root }).Options,
                ]
        )
            Assert.StartsWith("error: no cluster answers", (await _machine.RunAsync([.. run, .. options])).Errors);

        // Without a token, the admin address answers to no other name than the machine's own.
        using var rebound = new HttpRequestMessage(HttpMethod.Get, $"{silos[0].Admin}/api/status")
        {
            Headers = { Host = "elsewhere.example" },
        };
        Assert.Equal(HttpStatusCode.Forbidden, (await Machine.Http.SendAsync(rebound, Replays.Cancel)).StatusCode);
    }

    [Fact]
    public async Task Redis_takes_a_password_and_TLS_and_no_secret_reaches_a_log()
    {
        var authority = Authority.Create(_machine.Scratch);
        var port = Machine.FreePort(2);
        await _machine.StartRedisAsync(
            port,
            "--tls-port",
            port + 1,
            "--tls-cert-file",
            authority.Certificate,
            "--tls-key-file",
            authority.Key,
            "--tls-auth-clients",
            "no",
            "--requirepass",
            "hush/hush"
        );
        _machine.Variables["HIERCACHE_TOKEN"] = Token;
        string[] cluster = ["--cluster", $"rediss://:hush%2Fhush@127.0.0.1:{port + 1}", "--redis-ca", authority.Root];
        var silo = await _machine.StartSiloAsync(["silo", "--log-level", "debug", .. cluster]);

        Assert.Equal(0, (await _machine.RunAsync([.. ShortRun, .. cluster])).Code);
        Assert.Equal(0, (await _machine.RunAsync("status", "--admin", silo.Admin)).Code);
        Assert.Contains(
            "refused the login",
            (await _machine.RunAsync([.. ShortRun, "--cluster", $"redis://:wrong@127.0.0.1:{port}"])).Errors
        );
        Assert.Equal(1, (await _machine.RunAsync([.. ShortRun, .. cluster[..2]])).Code);
        Assert.Contains("Orleans", silo.Child.Errors);
        Assert.DoesNotMatch($"hush|{Token}", silo.Child.Errors);
    }
}
