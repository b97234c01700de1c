using HierCache.Caching;
using HierCache.Proxy.Disk;
using HierCache.Proxy.Purging;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Disk;

public sealed class DiskFaultTests : DiskTestBase
{
    private const string UnderMemory =
        "levels: [{ name: edge, capacity: 1 objects }, { name: root, capacity: 16MiB, storage: disk }]";

    [Fact]
    public async Task A_file_that_is_changed_cut_swapped_or_gone_is_a_miss_and_is_stored_again()
    {
        Start();
        await FetchAsync(0..8);
        var paths = Files.Paths;
        Flip(paths[0], at: 100);
        Flip(paths[1], at: 5010);
        Flip(paths[2], at: new FileInfo(paths[2]).Length - 20);
        File.WriteAllBytes(paths[3], File.ReadAllBytes(paths[3])[..3000]);
        File.WriteAllBytes(paths[4], []);
        File.Copy(paths[7], paths[5], overwrite: true);
        File.Delete(paths[6]);

        Assert.Equal((7, 0), (await FetchAsync(0..8), await FetchAsync(0..8)));
        Assert.Equal((6, 1, 8), (Errors("damaged"), Errors("missing"), Files.Paths.Count));
        await Site.AssertNoBodyLeaksAsync();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public async Task Damage_anywhere_in_the_index_loses_only_its_records_and_undoes_no_purge(int seed)
    {
        Start();
        await FetchAsync(0..40);
        await Site.PurgeAsync(Purge.OfTag("even") with { IsSoft = true });
        await Silo.SettleAsync();

        var random = new Random(seed);
        await RestartAsync(isKilled: true, () =>
        {
            for (var count = 0; count < 5; count++)
                Flip(Files.IndexPath, at: random.NextInt64(30, new FileInfo(Files.IndexPath).Length));
        });
        var before = Site.Origin.Count;
        Assert.InRange(await FetchAsync(0..40), 20, 25);
        Assert.Equal(20, Site.Origin.Requests.Skip(before).Count(seen => seen.Target[^1] % 2 == 0));

        Assert.Equal(1, Errors("damaged"));
        await RestartAsync(isKilled: true);
        Assert.Equal((0, 0), (await FetchAsync(0..40), Errors("damaged")));
    }

    [Fact]
    public async Task A_copy_whose_record_is_damaged_while_it_runs_does_not_escape_a_purge()
    {
        Start();
        await FetchAsync(0..10);
        File.WriteAllBytes(Files.IndexPath, new byte[500]);
        await Site.PurgeAsync("/", isPrefix: true);
        await Silo.SettleAsync();
        Assert.Equal(10, await FetchAsync(0..10));
    }

    [Fact]
    public async Task A_folder_that_is_emptied_while_it_runs_is_locked_and_indexed_again()
    {
        Start();
        await FetchAsync(0..5);
        Directory.Delete(Scratch.PathOf("0"), recursive: true);
        Assert.Equal(10, await FetchAsync(0..10));
        Assert.Contains(Site.Warnings, warning => warning.Contains("index: it has been deleted"));
        Assert.Throws<BadInputException>(() => DataFolder.Open(Scratch.PathOf("0")));

        await RestartAsync(isKilled: true);
        Assert.Equal(0, await FetchAsync(0..10));
        await RestartAsync(isKilled: true, () => File.Delete(Files.IndexPath));
        await Silo.SettleAsync();
        Assert.Contains(Site.Warnings, warning => warning.Contains("was lost, and with it 10 copies"));
    }

    [Fact]
    public async Task A_full_disk_passes_through_gives_up_old_copies_and_then_stores_again()
    {
        Start();
        await FetchAsync(0..40);
        Files.BeforeWrite = () => throw new IOException("No space left on device", hresult: 28);
        await FetchAsync(40..41);
        Assert.Equal(1, await FetchAsync(40..41));
        Assert.Equal((1, 38), (Errors("full"), Files.Paths.Count));
        Assert.Contains("the disk is full", Silo.Disk.Health.Problem);
        Assert.DoesNotContain("disk.up{}", Site.Metrics().Keys);

        Files.BeforeWrite = null;
        Site.Wait(61);
        Assert.Equal((1, 0), (await FetchAsync(40..41), await FetchAsync(30..41)));
        Assert.Equal(1, Site.Metrics()["disk.up{}"]);
        await Site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task A_folder_that_cannot_be_made_is_no_failed_start_and_is_used_once_it_can_be()
    {
        var inTheWay = Scratch.Write("", name: "0");
        Start();
        Assert.Equal((5, 5), (await FetchAsync(0..5), await FetchAsync(0..5)));
        Assert.Contains("the disk cannot be written", Assert.Single(Site.Warnings));

        File.Delete(inTheWay);
        Site.Time.Advance(DiskHealth.Rest);
        await Silo.SettleAsync();
        Assert.Equal((5, 0), (await FetchAsync(0..5), await FetchAsync(0..5)));
    }

    [Fact]
    public async Task A_read_that_hangs_delays_no_hit_in_memory_and_becomes_a_miss()
    {
        Start(UnderMemory);
        await FetchAsync(0..3);
        using var hanging = new SemaphoreSlim(0);
        var isReading = false;
        Silo.Files[1].BeforeRead = () =>
        {
            isReading = true;
            hanging.Wait();
        };

        var waiting = Site.GetAsync("/0");
        await FakeSite.Until(() => isReading);
        Assert.Equal("edge-0; hit", (await Site.GetAsync("/2")).CacheStatus);
        Site.Time.Advance(DataDisk.ReadTimeout);
        Assert.Equal(BodyOf("/0", version: 2), (await waiting).Body);

        // The next request does not wait at all.
        Assert.Equal((1, 1), (await FetchAsync(1..2), Errors("slow-to-read")));
        hanging.Release();
        await Site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task While_a_write_hangs_its_copy_is_served_from_memory_and_later_ones_pass_through()
    {
        Start();
        using var hanging = new ManualResetEventSlim();
        Files.BeforeWrite = hanging.Wait;
        Assert.Equal((1, 0), (await FetchAsync(0..1, settles: false), await FetchAsync(0..1, settles: false)));

        Site.Time.Advance(WriteBacklog.MaxAge);
        Assert.Equal((1, 1), (await FetchAsync(1..2, settles: false), await FetchAsync(1..2, settles: false)));
        Assert.Equal(2, Errors("slow-to-write"));

        hanging.Set();
        await Silo.SettleAsync();
        Assert.Equal((1, 0), (await FetchAsync(0..2), await FetchAsync(0..2)));
    }

    private static void Flip(string path, long at)
    {
        var bytes = File.ReadAllBytes(path);
        bytes[at] ^= 0x10;
        File.WriteAllBytes(path, bytes);
    }
}
