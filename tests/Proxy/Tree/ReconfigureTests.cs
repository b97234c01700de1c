using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Proxy.Tree;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Tree;

/// <summary>Copies that move to another store: in a reload, or to a cache's next home.</summary>
public class ReconfigureTests
{
    private readonly FakeSite _site = new(OneCache("100 objects"));

    public static TheoryData<string, string> Rules()
    {
        var policies = Policies.ByName.Keys.Except(["belady"]).Select(policy => (policy, "lce"));
        return [.. policies, .. Placements.ByName.Keys.Except(["lce"]).Select(placement => ("lru", placement))];
    }

    private LocalCache Cache => _site.Silos[0].LocalCache(0);

    [Theory, MemberData(nameof(Rules))]
    public async Task Every_copy_that_still_fits_is_kept_under_any_new_rules(string policy, string placement)
    {
        await FetchAsync(0..100);
        var rule = placement == "prob" ? "{ name: prob, probability: 0.5 }" : placement;
        Reconfigure($"{OneCache("100 objects", policy)}\nplacement: {rule}");
        Assert.Equal(0, await FetchAsync(0..100));

        await FetchAsync(100..300);
        Assert.InRange(Cache.MostValuableFirst().Count, 1, 100);
        await _site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task A_smaller_cache_keeps_the_copies_that_are_used_most()
    {
        await FetchAsync(0..100);
        await FetchAsync(40..50);
        Reconfigure(OneCache("10 objects"));
        Assert.Equal((0, 10), (await FetchAsync(40..50), Cache.MostValuableFirst().Count));
    }

    [Fact]
    public async Task The_new_policy_begins_with_the_same_order_of_use()
    {
        await FetchAsync(0..100);
        await FetchAsync(0..50);
        Reconfigure(OneCache("100 objects", "fifo"));
        await FetchAsync(100..150);
        Assert.Equal(0, await FetchAsync(0..50));
    }

    [Fact]
    public async Task Hits_and_purges_go_on_while_copies_move()
    {
        await FetchAsync(0..100);
        using var stop = new CancellationTokenSource();
        var reloading = Task.Run(ReloadUntilStopped, Replays.Cancel);
        for (var round = 0; round < 30; round++)
        {
            await _site.PurgeAsync("/7");
            await _site.PurgeAsync("/99", isPrefix: true);
            Assert.Equal(2, await FetchAsync(0..100));
        }

        await stop.CancelAsync();
        await reloading;
        await _site.AssertNoBodyLeaksAsync();

        void ReloadUntilStopped()
        {
            for (var capacity = 101; !stop.IsCancellationRequested; capacity++)
                Reconfigure(OneCache($"{capacity} objects"));
        }
    }

    [Fact]
    public async Task A_next_home_takes_the_best_copies_that_fit_but_none_that_was_purged_on_the_way()
    {
        await FetchAsync(0..100);
        await FetchAsync(40..51);
        var listed = Cache.MostValuableFirst();
        var lent = await Task.WhenAll(listed.Select(copy => Cache.LendAsync(copy).AsTask()));
        await _site.PurgeAsync("/50");

        using var next = new MemoryCache(_site.Silos[0].Proxy, FakeSite.DesignOf(OneCache("10 objects")), 0, _ =>
            _site.Silos[0]
        );
        foreach (var (response, copy) in lent.Zip(listed))
        {
            using (response)
                await next.AdoptAsync(response.Head, response.Body, copy.Use);
        }

        var adopted = next.PurgeWhere(_ => true).Select(head => int.Parse(head.Key.Target[1..]));
        Assert.Equal(Enumerable.Range(40, 10), adopted.Order());
    }

    private static string OneCache(string capacity, string policy = "lru") =>
        $"levels: [{{ name: edge, capacity: {capacity}, policy: {policy} }}]";

    private void Reconfigure(string scenario)
    {
        var proxy = _site.Silos[0].Proxy;
        proxy.Settings = proxy.Settings with { Design = FakeSite.DesignOf(scenario) };
        Cache.Reconfigure(proxy.Settings.Design);
    }

    /// <summary>Returns how many of these objects came from the origin.</summary>
    private async Task<int> FetchAsync(Range objects)
    {
        var before = _site.Origin.Count;
        for (var number = objects.Start.Value; number < objects.End.Value; number++)
        {
            await _site.GetAsync($"/{number}");
            _site.Wait(0.01);
        }

        return _site.Origin.Count - before;
    }
}
