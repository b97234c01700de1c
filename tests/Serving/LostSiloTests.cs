using System.Net.Http.Json;
using HierCache.Grains.Status;
using HierCache.Tests.Silo;
using Microsoft.AspNetCore.Http;

namespace HierCache.Tests.Serving;

[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class LostSiloTests : IAsyncLifetime
{
    private const string Fresh = "Cache-Control: max-age=600";
    private const string Scenario = """
        levels:
          - { name: edge, caches: 2, capacity: 2MiB, cooperation: { lookup: digest } }
          - { name: root, capacity: 64MiB }
        """;

    private readonly Machine _machine = new();
    private Origin _origin;
    private int _served;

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
        var (doomed, survivor) = await StartTwoSilosAsync();
        var shared = _origin.Add(Fresh);
        var missing = _origin.Add((context, _) => SendNotFound(context));
        await doomed.Edge.GetAsync($"{shared}/first");
        await Child.Until(
            () => IsFoundByDigestAsync($"{shared}/{Guid.NewGuid()}", doomed, survivor),
            "digests cross silos"
        );

        // A body that the doomed silo is fetching, and that the survivor reads from it.
        var gate = new TaskCompletionSource();
        var halves = _origin.Add((context, _) => SendInHalvesAsync(context, gate.Task));
        using var leader = await doomed.Edge.OpenAsync("GET", halves);
        using var underWay = await survivor.Edge.OpenAsync("GET", halves);
        Assert.Equal(1, _origin.Seen(halves));

        using var stop = new CancellationTokenSource(Child.HangTimeout);
        var items = _origin.Add(
            (context, _) => Origin.Send(context, BodyOf(int.Parse(context.Request.Query["n"])), Fresh)
        );
        var load = Task.WhenAll(
            Enumerable.Range(0, 6).Select(client => BrowseAsync(survivor.Edge, items, client, stop.Token))
        );
        await Child.Until(() => Task.FromResult(_served > 300), "the load is on");

        doomed.Silo.Child.Signal(signal);
        var purge = _machine.RunAsync("purge", "http://www.example/other", "--admin", survivor.Silo.Admin);
        gate.SetResult();

        // Its digest still says yes, and it is the parent too.
        Assert.Equal(200, (await survivor.Edge.GetAsync($"{shared}/first")).Status);
        Assert.Equal((404, 1), ((await survivor.Edge.GetAsync(missing)).Status, _origin.Seen(missing)));
        Assert.Equal("first half, second half", await underWay.Content.ReadAsStringAsync(Replays.Cancel));
        Assert.StartsWith("Purged.", (await purge).Output);

        await Machine.UntilStatus(
            survivor.Silo.Admin,
            status => status is { Silos.Count: 1, Caches.Count: 3 },
            "the lost caches are back"
        );
        await stop.CancelAsync();
        await load;
    }

    private static string BodyOf(int item) =>
        string.Concat(Enumerable.Repeat($"{item:0000},", item % 10 == 0 ? 200_000 : 500));

    private static Task SendNotFound(HttpContext context)
    {
        context.Response.StatusCode = 404;
        return Task.CompletedTask;
    }

    private static async Task SendInHalvesAsync(HttpContext context, Task between)
    {
        context.Response.Headers.CacheControl = "max-age=600";
        await context.Response.WriteAsync("first half, ");
        await between;
        await context.Response.WriteAsync("second half");
    }

    private static async Task<bool> IsFoundByDigestAsync(string path, Member holder, Member asker)
    {
        await holder.Edge.GetAsync(path);
        await Task.Delay(600);
        var got = await asker.Edge.GetAsync(path);
        return got["Cache-Status"].StartsWith($"{holder.Cache}; hit", StringComparison.Ordinal);
    }

    private async Task BrowseAsync(Edge edge, string path, int seed, CancellationToken stop)
    {
        var random = new Random(seed);
        while (!stop.IsCancellationRequested && Interlocked.Increment(ref _served) < 200_000)
        {
            var item = random.Next(300);
            var got = await edge.GetAsync($"{path}?n={item}");
            Assert.True(got.Status == 200 && got.Body == BodyOf(item), $"{got.Status} for {item}");
        }
    }

    private async Task<(Member WithRoot, Member Other)> StartTwoSilosAsync()
    {
        var redis = Machine.FreePort();
        await _machine.StartRedisAsync(redis);
        object[] options =
        [
            "serve",
            _machine.Scratch.Write(Scenario),
            "--cluster",
            $"redis://127.0.0.1:{redis}",
            "--origin",
            _origin.Url,
        ];
        var members = await Task.WhenAll(StartAsync("edge-0", options), StartAsync("edge-1", options));

        var admin = members[0].Silo.Admin;
        await Site.UntilSettled(admin, caches: 3);
        var status = await Machine.Http.GetFromJsonAsync<ClusterStatus>($"{admin}/api/status", Replays.Cancel);
        var root = status.Caches.Single(cache => cache.Name == "root-0").Silo;
        return members[0].Silo.Address == root ? (members[0], members[1]) : (members[1], members[0]);
    }

    private async Task<Member> StartAsync(string cache, object[] options)
    {
        var edge = Edge.New();
        return new Member(cache, edge, await _machine.StartSiloAsync([.. options, "--listen", $"{cache}={edge.Url}"]));
    }

    private sealed record Member(string Cache, Edge Edge, SiloProcess Silo);
}
