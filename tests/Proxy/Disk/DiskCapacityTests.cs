using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Proxy.Disk;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Disk;

public sealed class DiskCapacityTests : DiskTestBase
{
    public static TheoryData<string, string, string> Rules()
    {
        string[] lookups = ["query", "digest", "hash"];

        // The two charge different sizes, by which gdsf would round its ties differently.
        var policies = Policies.ByName.Keys.Except(["belady", "gdsf"]).Select(policy => (policy, "lce"));
        var placements = Placements.ByName.Keys.Except(["lce", "opt"]).Select(placement => ("lru", placement));
        return [.. policies.Concat(placements).Select((rule, index) => (rule.Item1, rule.Item2, lookups[index % 3]))];
    }

    [Theory, MemberData(nameof(Rules))]
    public async Task Disk_gives_the_hits_that_memory_gives(string policy, string placement, string lookup)
    {
        var scenario = $$"""
            levels:
              - name: edge
                caches: 2
                capacity: 8 objects
                policy: {{policy}}
                storage: disk
                cooperation: { lookup: {{lookup}} }
              - { name: root, capacity: 20 objects, policy: {{policy}}, storage: disk }
            placement: {{placement}}
            """;
        Start(scenario);
        var inMemory = await ServersAsync(new FakeSite(scenario.Replace("disk", "memory")));
        var onDisk = await ServersAsync(Site);
        Assert.Empty(Site.Warnings);
        Assert.Equal(inMemory, onDisk);
        Assert.Contains("edge-1", inMemory);
        await Site.AssertNoBodyLeaksAsync();

        static async Task<List<string>> ServersAsync(FakeSite site)
        {
            site.Origin.Answers(_ => FakeOrigin.Ok("x", FakeOrigin.Fresh));
            var random = new Random(1);
            var servers = new List<string>();
            while (servers.Count < 400)
            {
                var got = await site.GetAtAsync(random.Next(2), $"/{10 + random.Next(random.Next(1, 60))}");
                servers.Add(ServedHits.ServerOf(got.CacheStatus));
                site.Wait(1 / 1024.0);
            }

            return servers;
        }
    }

    [Fact]
    public async Task Under_churn_all_its_files_stay_within_the_capacity_and_are_private()
    {
        const int Capacity = 300_000;
        Start(OnDisk($"{Capacity}B"));
        for (var round = 0; round < 12; round++)
        {
            for (var number = 0; number < 100; number++)
                await Site.GetAsync($"/../{round}/{number}?{new string('x', 600)}");
            await Silo.SettleAsync();

            var files = new DirectoryInfo(Scratch.Folder).GetFiles("*", SearchOption.AllDirectories);
            var used = files.Sum(file => (file.Length + 4095) / 4096 * 4096);
            Assert.InRange(used, Capacity / 2, Capacity + IndexFile.SlackBytes);
        }

        var all = new DirectoryInfo(Scratch.Folder).GetFileSystemInfos("*", SearchOption.AllDirectories);
        Assert.All(all, entry => Assert.Matches(@"^([0-9a-f]+|lock|index|caches-1|edge-0@\d+)$", entry.Name));
        if (!OperatingSystem.IsWindows())
            Assert.All(all, entry => Assert.Equal(0, (int)entry.UnixFileMode % 64));
    }

    [Fact]
    public async Task A_reload_shrinks_it_to_the_copies_used_last_and_grows_it_again()
    {
        Start(OnDisk("40 objects"));
        await FetchAsync(0..40);
        await FetchAsync(10..20);
        await ReloadAsync("10 objects");
        Assert.Equal((0, 10), (await FetchAsync(10..20), Files.Paths.Count));

        await ReloadAsync("30 objects");
        Assert.Equal((20, 0), (await FetchAsync(0..30), await FetchAsync(0..30)));
        await RestartAsync(isKilled: true);
        Assert.Equal((0, 0), (await FetchAsync(0..30), Errors("missing")));

        async Task ReloadAsync(string capacity)
        {
            Silo.Proxy.Settings = Silo.Proxy.Settings with { Design = FakeSite.DesignOf(OnDisk(capacity)) };
            Cache.Reconfigure(Silo.Proxy.Settings.Design);
            await Silo.SettleAsync();
        }
    }

    [Fact]
    public async Task Hashed_disks_together_keep_a_file_that_is_larger_than_each()
    {
        Start(
            "levels: [{ name: edge, caches: 3, capacity: 6MB, storage: disk, cooperation: { lookup: hash } }]\n"
                + "http: { slice: 100kB }"
        );
        var file = new FakeFile(9_000_000);
        Site.Origin.Answers(file.Answer);
        await Site.GetAsync();
        await Silo.SettleAsync();

        await RestartAsync(isKilled: true);
        Assert.True(await Site.BodyAsync() == file.Content, "the body is wrong");
        Assert.Equal(1, Site.Origin.Count);
    }

    [Fact]
    public async Task A_renewal_does_not_write_the_body_again()
    {
        Start();
        string[] fields = ["Cache-Control: max-age=10", "ETag: \"1\""];
        Site.Origin.Answers(seen =>
            FakeOrigin.Status(seen.Number == 1 ? 200 : 304, seen.Number == 1 ? BodyOf("/", 1) : "", fields)
        );
        await Site.GetAsync();
        Site.Wait(0.5);
        await Silo.SettleAsync();
        Site.Wait(10);
        await Site.GetAsync();
        await Silo.SettleAsync();
        Assert.InRange(Site.Metrics()["disk.written{}"], 5000, 6000);

        await RestartAsync(isKilled: true);
        Assert.Equal((BodyOf("/", 1), 2), (await Site.BodyAsync(), Site.Origin.Count));
        Assert.Single(Files.Paths);
    }
}
