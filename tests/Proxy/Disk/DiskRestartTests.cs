using HierCache.Caching;
using HierCache.Proxy.Disk;
using HierCache.Proxy.Purging;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Disk;

public sealed class DiskRestartTests : DiskTestBase
{
    public static MatrixTheoryData<string, bool> Purges => new(["url", "prefix", "tag"], [false, true]);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Copies_outlive_a_stop_and_a_kill_and_go_on_ageing(bool isKilled)
    {
        Start();
        await FetchAsync(0..50);
        await RestartAsync(isKilled);
        Assert.Equal(0, await FetchAsync(0..50));

        await RestartAsync(isKilled, () => Site.Wait(600));
        Assert.Equal(50, await FetchAsync(0..50));
        Assert.Empty(Site.Warnings);
    }

    [Fact]
    public async Task Variants_schemes_route_keys_and_every_field_come_back_as_they_were()
    {
        const string Route = "{ match: { path: /* }, key: { ignoreQuery: [utm_*], cookies: [currency] } }";
        Start($"{OnDisk()}\nhttp: {{ routes: [{Route}] }}");
        string[] fields = [FakeOrigin.Fresh, "Vary: Accept-Language", "Link: <a>", "Link: <b>", "X-Name: caf\u00e9"];
        Site.Origin.Answers(_ => FakeOrigin.Ok($"{Site.Origin.Count}", fields));
        var first = await AskAllAsync("utm_a=1");
        await Silo.SettleAsync();
        await RestartAsync(isKilled: true);

        var again = await AskAllAsync("utm_b=2");
        Assert.Equal(["1", "2", "3", "4", "5"], again.Select(got => got.Body));
        Assert.Equal(first[0].Fields["Link"], again[0].Fields["Link"]);
        Assert.Equal("caf\u00e9", again[0]["X-Name"]);
        Assert.Equal(5, Site.Explain("/page").Copies.Count);
        Assert.Equal(5, (await Site.PurgeAsync("/page?utm_c=3")).Removed);

        async Task<Received[]> AskAllAsync(string query) =>
            [
                await Site.GetAsync($"/page?{query}", "Accept-Language: de"),
                await Site.GetAsync($"/page?{query}", "Accept-Language: fr"),
                await Site.GetAsync($"/page?{query}"),
                await Site.GetAsync($"/page?{query}", "Cookie: currency=EUR"),
                await Site.GetAsync($"https://www.example/page?{query}"),
            ];
    }

    [Theory, MemberData(nameof(Purges))]
    public async Task A_purge_holds_at_once_and_through_any_restart(string kind, bool isSoft)
    {
        Start();
        await FetchAsync(0..20);
        var (purge, copies) = PurgeOf(kind, isSoft);
        await Site.PurgeAsync(purge);
        await Silo.SettleAsync();
        Assert.Equal(copies, Silo.Proxy.Purges.Find(1).Removed);
        Assert.Equal(isSoft ? 20 : 20 - copies, Files.Paths.Count);

        await RestartAsync(isKilled: true);
        Assert.Equal(copies, await FetchAsync(0..20));
        await RestartAsync(isKilled: false);
        Assert.Equal(0, await FetchAsync(0..20));
    }

    [Theory, MemberData(nameof(Purges))]
    public async Task A_purge_that_was_made_while_it_was_down_is_applied_before_any_hit(string kind, bool isSoft)
    {
        Start();
        await FetchAsync(0..20);
        var (purge, copies) = PurgeOf(kind, isSoft);
        await RestartAsync(isKilled: true, () => Site.Journal(purge));

        // No sweep has run, and the one that follows must spare the new copies.
        Assert.Equal(copies, await FetchAsync(0..20));
        Assert.Equal(0, await FetchAsync(0..20));
    }

    [Fact]
    public async Task If_the_journal_does_not_reach_back_every_copy_is_revalidated_once()
    {
        Start();
        await FetchAsync(0..20);
        await RestartAsync(isKilled: false, () => Site.Journal(FakeSite.PurgeOf("/3")), hasLostJournal: true);
        Assert.Equal(10, await FetchAsync(0..10));
        Assert.Contains("its 20 copies will be revalidated", Assert.Single(Site.Warnings));

        await RestartAsync(isKilled: true);
        Assert.Equal((0, 10), (await FetchAsync(0..10), await FetchAsync(10..20)));
    }

    [Fact]
    public async Task Files_that_a_kill_left_out_of_the_index_are_deleted()
    {
        Start();
        await FetchAsync(0..10);
        await FetchAsync(10..30, settles: false);
        await RestartAsync(isKilled: true);
        Assert.Equal(30, Files.Paths.Count);

        Assert.Equal(0, await FetchAsync(0..10));
        Assert.Equal(10, Files.Paths.Count);
    }

    [Fact]
    public async Task The_order_of_use_outlives_a_stop()
    {
        Start(OnDisk("20 objects"));
        await FetchAsync(0..20);
        await FetchAsync(0..10);
        await RestartAsync(isKilled: false);
        await FetchAsync(20..30);
        Assert.Equal(0, await FetchAsync(0..10));
    }

    [Fact]
    public async Task A_second_process_is_refused_until_the_first_has_ended()
    {
        Start();
        var folder = Scratch.PathOf("0");
        Assert.Contains("another process", Assert.Throws<BadInputException>(() => DataFolder.Open(folder)).Message);

        await Silo.StopAsync(isKilled: true);
        using var next = DataFolder.Open(folder);
        Assert.Equal(["edge-0"], next.Created.Keys);
    }

    private static (Purge Purge, int Copies) PurgeOf(string kind, bool isSoft)
    {
        var (purge, copies) = kind switch
        {
            "url" => (FakeSite.PurgeOf("/1"), 1),
            "prefix" => (FakeSite.PurgeOf("/1", isPrefix: true), 11),
            _ => (Purge.OfTag("even"), 10),
        };
        return (purge with { IsSoft = isSoft }, copies);
    }
}
