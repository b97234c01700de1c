using HierCache.Proxy.Disk;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Disk;

/// <summary>One cache on disk, with real files. A body names its URL and its version.</summary>
public abstract class DiskTestBase : IAsyncDisposable
{
    internal Scratch Scratch { get; } = new();

    internal FakeSite Site { get; private set; }

    internal FakeSilo Silo => Site.Silos[0];

    internal DiskCache Cache => (DiskCache)Silo.LocalCache(0);

    internal FaultyFiles Files => Silo.Files[0];

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(Site.Silos.Select(silo => silo.StopAsync(isKilled: true)));
        Scratch.Dispose();
        Assert.DoesNotContain(Site.Warnings, warning => warning.Contains("unexpected"));
        GC.SuppressFinalize(this);
    }

    internal static string OnDisk(string capacity = "16MiB") =>
        $"levels: [{{ name: edge, capacity: {capacity}, storage: disk }}]";

    internal static string BodyOf(string target, int version) => $"{target} v{version} ".PadRight(5000, '.');

    internal void Start(string scenario = null)
    {
        Site = new FakeSite(scenario ?? OnDisk(), dataFolder: Scratch.Folder);
        Site.Origin.Answers(seen =>
        {
            var parity = seen.Target[^1] % 2 == 0 ? "even" : "odd";
            return FakeOrigin.Ok(BodyOf(seen.Target, seen.Number), FakeOrigin.Fresh, $"Cache-Tag: {parity}");
        });
    }

    internal async Task RestartAsync(bool isKilled, Action meanwhile = null, bool hasLostJournal = false)
    {
        await Silo.StopAsync(isKilled);
        meanwhile?.Invoke();
        Site.Wait(1);
        await Site.StartAsync(0, hasLostJournal);
    }

    /// <summary>Checks each body, and returns how many came from the origin.</summary>
    internal async Task<int> FetchAsync(Range objects, bool settles = true)
    {
        var before = Site.Origin.Count;
        for (var number = objects.Start.Value; number < objects.End.Value; number++)
        {
            var target = $"/{number}";
            var body = await Site.BodyAsync(target);
            Assert.Equal(BodyOf(target, Site.Origin.Requests.Count(seen => seen.Target == target)), body);
            Site.Wait(0.001);
        }

        if (settles)
            await Silo.SettleAsync();
        return Site.Origin.Count - before;
    }

    internal long Errors(string cause) => Site.Metrics().GetValueOrDefault($"disk.errors{{cause={cause}}}");
}
