using System.Net.Http.Json;
using HierCache.Tests.Silo;

namespace HierCache.Tests.Serving;

/// <summary>Disk caches through kills and moves, as real processes.</summary>
[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class DiskProcessTests : IAsyncLifetime
{
    private const int Objects = 200;

    private readonly Machine _machine = new();
    private readonly int[] _versions = new int[Objects];
    private readonly int[] _purgedUpTo = new int[Objects];
    private Origin _origin;
    private string _path;

    public async ValueTask InitializeAsync()
    {
        _machine.Variables["HIERCACHE_TOKEN"] = Site.Token;
        _origin = await Origin.StartAsync();
        _path = _origin.Add(
            (context, _) =>
            {
                var number = int.Parse(context.Request.Path.Value.Split('/')[2]);
                var body = BodyOf(number, Volatile.Read(ref _versions[number]));
                return Origin.Send(context, body, "Cache-Control: max-age=600", $"Cache-Tag: object-{number}");
            }
        );
    }

    public async ValueTask DisposeAsync()
    {
        _machine.Dispose();
        await _origin.DisposeAsync();
    }

    [Fact]
    public async Task Kills_at_random_moments_under_load_give_no_wrong_body_and_undo_no_purge()
    {
        // It holds about two thirds of the objects, so copies come and go all the time.
        const string Scenario =
            "levels: [{ name: edge, capacity: 200kB }, { name: root, capacity: 8MB, storage: disk }]";
        var random = new Random(1);
        var hitsAfterKills = 0;
        for (var kill = 0; kill < 6; kill++)
        {
            var (silo, edge) = await StartAsync(Scenario, "data");
            hitsAfterKills += Objects - await SweepAsync(edge);
            var clients = Enumerable
                .Range(0, 6)
                .Select(_ => LoadUntilKilledAsync(silo, edge, new Random(random.Next())))
                .ToList();
            await Task.Delay(random.Next(300, 1500), Replays.Cancel);
            silo.Child.Signal("KILL");
            await Task.WhenAll(clients);
            Assert.DoesNotContain("unexpected", (await silo.Child.EndAsync()).Errors);
        }

        Assert.True(hitsAfterKills > Objects / 2 && _purgedUpTo.Sum() > 20, "it did not test what it should");
    }

    [Fact]
    public async Task Two_disks_act_as_one_and_a_silo_that_was_down_comes_back_warm_with_the_purges_it_missed()
    {
        const string Scenario = """
            levels:
              - { name: edge, caches: 2, capacity: 2kB }
              - { name: root, caches: 2, capacity: 64MiB, storage: disk, cooperation: { lookup: hash } }
            """;
        var (one, edge) = await StartAsync(Scenario, "one", "--cluster=localhost");
        Assert.Equal(Objects, await SweepAsync(edge));

        // The second silo is handed one root, whose files then leave the first.
        var (other, _) = await StartAsync(Scenario, "other", "--cluster=localhost");
        await UntilEachHasOneAsync(one);
        Assert.Equal(0, await SweepAsync(edge));

        other.Child.Signal("TERM");
        await other.Child.EndAsync();
        await Machine.UntilStatus(one.Admin, status => status.Caches.Count == 4, "one silo has all", Site.Token);
        for (var number = 0; number < 20; number++)
            await ChangeAsync(one, number, byTag: number % 2 == 0);

        await StartAsync(Scenario, "other", "--cluster=localhost");
        await UntilEachHasOneAsync(one);
        Assert.Equal(20, await SweepAsync(edge));
    }

    private static string BodyOf(int number, int version) =>
        string.Concat(Enumerable.Repeat($"{version} {number}\n", 1000 + (number * 7919 % 15_000)));

    private async Task<(SiloProcess Silo, Edge Edge)> StartAsync(
        string scenario,
        string folder,
        params string[] options
    )
    {
        var edge = Edge.New();
        string[] serve = ["serve", _machine.Scratch.Write(scenario), $"--data-dir={_machine.Scratch.PathOf(folder)}"];
        var silo = await _machine.StartSiloAsync([
            .. serve,
            $"--origin={_origin.Url}",
            $"--listen={edge.Url}",
            .. options,
        ]);
        return (silo, edge);
    }

    private async Task UntilEachHasOneAsync(SiloProcess silo)
    {
        await Site.UntilSettled(silo.Admin, caches: 4, Site.Token);
        await Child.Until(() => Task.FromResult(Caches("one") == 1 && Caches("other") == 1), "each has one folder");

        int Caches(string folder) => Directory.GetDirectories(_machine.Scratch.PathOf($"{folder}/caches-1")).Length;
    }

    /// <summary>Checks every object, and returns how many came from the origin.</summary>
    private async Task<int> SweepAsync(Edge edge)
    {
        var misses = 0;
        for (var number = 0; number < Objects; number++)
            misses += await ReadAsync(edge, number) ? 0 : 1;
        return misses;
    }

    /// <summary>Returns whether it was a hit.</summary>
    private async Task<bool> ReadAsync(Edge edge, int number)
    {
        var oldestAllowed = Volatile.Read(ref _purgedUpTo[number]);
        var got = await edge.GetAsync($"{_path}/{number}");
        var version = int.Parse(got.Body.Split(' ', 2)[0]);
        Assert.True(version >= oldestAllowed, $"object {number} was purged, but is back");
        Assert.True(got.Body == BodyOf(number, version), $"object {number} is wrong");
        return got["Cache-Status"].Contains("; hit");
    }

    private async Task ChangeAsync(SiloProcess silo, int number, bool byTag)
    {
        var version = Interlocked.Increment(ref _versions[number]);
        object purge = byTag
            ? new { tags = new[] { $"object-{number}" } }
            : new { url = $"http://www.example{_path}/{number}" };
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{silo.Admin}/api/purge");
        request.Headers.Authorization = new("Bearer", Site.Token);
        request.Content = JsonContent.Create(purge);
        using var reply = await Machine.Http.SendAsync(request);
        Assert.True(reply.IsSuccessStatusCode, await reply.Content.ReadAsStringAsync());
        lock (_purgedUpTo)
            _purgedUpTo[number] = Math.Max(_purgedUpTo[number], version);
    }

    private async Task LoadUntilKilledAsync(SiloProcess silo, Edge edge, Random random)
    {
        try
        {
            while (true)
            {
                var number = random.Next(Objects);
                await (
                    random.Next(20) == 0
                        ? ChangeAsync(silo, number, byTag: random.Next(2) == 0)
                        : ReadAsync(edge, number)
                );
            }
        }
        catch (HttpRequestException)
        {
            // The process has been killed.
        }
    }
}
