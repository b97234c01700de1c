using HierCache.Silo.Clustering;
using HierCache.Tests.Silo;

namespace HierCache.Tests.Serving;

[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class ReloadTests : IAsyncLifetime
{
    private const string Fresh = "Cache-Control: max-age=600";
    private const string Scenario = "levels:\n  - name: edge\n    capacity: 1MiB\n";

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
    public async Task A_changed_ConfigMap_is_applied_with_no_lost_copy_or_connection_and_a_bad_one_is_not()
    {
        Mount(Scenario, $"origin: {_origin.Url}");
        var silo = await _machine.StartSiloAsync(
            "serve",
            Mounted("scenario"),
            "--settings",
            Mounted("settings"),
            "--listen",
            _edge.Url
        );
        var page = _origin.Add(Fresh);
        await _edge.GetAsync(page);
        var gate = new TaskCompletionSource();
        var slow = _origin.AddAfter(gate.Task);
        var waiting = _edge.BodyAsync(slow);
        await _origin.UntilSeen(slow);

        await using var next = await Origin.StartAsync();
        Mount($"{Scenario}    policy: s3fifo\n", $"origin: {next.Url}");
        await silo.Child.UntilItSays(
            $"--origin ({_origin.Url} to {next.Url}), levels.edge.policy (not set to s3fifo)."
        );
        gate.SetResult();
        Assert.Equal(
            ["v1", "v1", "v1"],
            [await waiting, await _edge.BodyAsync(page), await _edge.BodyAsync(next.Add(Fresh))]
        );

        await AssertRefusedAsync(Scenario.Replace("1MiB", "lots"), "scenario line 3: levels.edge.capacity");
        await AssertRefusedAsync($"{Scenario}    caches: 2\n", "another shape needs a restart");
        await AssertRefusedAsync(Scenario.Replace("1MiB", "900TiB"), "does not fit in memory");
        await AssertRefusedAsync(
            Scenario.Replace("1MiB", "1%"),
            "scenario line 3: levels.edge.capacity: a capacity in"
        );
        await AssertRefusedAsync(Scenario, "settings line 2: max-misses: '0' is not", "max-misses: 0");
        Assert.Contains("its last reload failed", (await _machine.RunAsync("status", "--admin", silo.Admin)).Errors);
        Assert.Equal("edge-0; hit", (await _edge.GetAsync(page))["Cache-Status"]);

        Mount(Scenario.Replace("1MiB", "1kB"), $"origin: {_origin.Url}\nlog-style: json");
        var reload = await _machine.RunAsync("reload", "--admin", silo.Admin);
        Assert.Contains("Only a restart can change: --log-style.", reload.Output);
        Assert.Equal("v2", await _edge.BodyAsync(page));

        async Task AssertRefusedAsync(string scenario, string cause, string setting = "")
        {
            Mount(scenario, $"origin: {_origin.Url}\n{setting}");
            var refused = await _machine.RunAsync("reload", "--admin", silo.Admin);
            Assert.Equal(2, refused.Code);
            Assert.Contains(cause, refused.Errors);
        }
    }

    [Fact]
    public async Task SIGHUP_and_a_renewed_file_both_reload_and_new_connections_get_the_new_certificate()
    {
        var (first, renewed) = (Authority.Create(_machine.Scratch), Authority.Create(_machine.Scratch));
        string[] https =
        [
            "--listen",
            $"https://127.0.0.1:{_edge.Port}",
            "--https-cert",
            first.Certificate,
            "--https-key",
            first.Key,
        ];
        var silo = await _machine.StartSiloAsync(["serve", "--origin", _origin.Url, .. https]);
        silo.Child.Signal("HUP");
        await silo.Child.UntilItSays("Reloaded.");

        // A copy would keep the time of its source, which may be that of the first files to the tick.
        File.WriteAllText(first.Key, File.ReadAllText(renewed.Key));
        File.WriteAllText(first.Certificate, File.ReadAllText(renewed.Certificate));
        await silo.Child.UntilItSays("Changed: --https-cert");

        var trust = Certificates.ClientTrusting(Certificates.Authorities(renewed.Root));
        using var client = new HttpClient(new SocketsHttpHandler { SslOptions = trust, UseProxy = false });
        Assert.Equal(
            "v1",
            await client.GetStringAsync($"https://127.0.0.1:{_edge.Port}{_origin.Add(Fresh)}", Replays.Cancel)
        );
    }

    [Theory]
    [InlineData("", 0, "The configuration is valid. Caches: 2. Capacity: 1 GiB.")]
    [InlineData("--listen=https://127.0.0.1:1", 2, "needs --https-cert")]
    [InlineData("--listen=http://127.0.0.1:11111", 2, "127.0.0.1:11111 is given twice")]
    [InlineData("--set=levels.root.capacity=12", 0, "root-0 has 12 bytes, too few")]
    [InlineData("--set=levels.root.capacity=4GiB", 2, "This machine or container has 2 GiB")]
    public async Task Check_validates_and_opens_no_port(string option, int code, string message)
    {
        _machine.Variables["DOTNET_GCHeapHardLimit"] = "80000000";
        string[] arguments = ["serve", "--check", "--origin", _origin.Url, "--admin", _origin.Url, option];
        var ended = await _machine.RunAsync(arguments.Where(argument => argument != ""));
        Assert.Equal(code, ended.Code);
        Assert.Contains(message, ended.Output + ended.Errors);
    }

    private string Mounted(string name) => Path.Combine(_machine.Scratch.Folder, name);

    /// <summary>As Kubernetes does it: the files are links through <c>..data</c>, and only that link changes.</summary>
    private void Mount(string scenario, string settings)
    {
        var version = Directory.CreateDirectory(Mounted($"..{Guid.NewGuid():N}"));
        foreach (var (name, text) in new[] { ("scenario", scenario), ("settings", settings) })
        {
            File.WriteAllText(Path.Combine(version.FullName, name), text);
            if (new FileInfo(Mounted(name)).LinkTarget is null)
                File.CreateSymbolicLink(Mounted(name), $"..data/{name}");
        }

        File.Delete(Mounted("..data"));
        Directory.CreateSymbolicLink(Mounted("..data"), version.Name);
    }
}
