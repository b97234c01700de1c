using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Bodies;

public class LongBodyTests
{
    private static readonly string Megabytes = string.Concat(
        Enumerable.Range(0, 500_000).Select(number => $"{number:x5}\n")
    );

    private readonly SlowBody _body = new();

    [Theory]
    [InlineData(1 << 30, 1 << 30)]
    [InlineData(100_000, 1 << 30)]
    [InlineData(1 << 30, 100_000)]
    public async Task Every_client_gets_all_of_a_body_of_unknown_length_at_its_own_speed(
        long maxObjectSize,
        long maxInFlight
    )
    {
        var site = new FakeSite(silos: 3, change: settings =>
            settings with
            {
                MaxObjectSize = maxObjectSize,
                MaxInFlight = maxInFlight,
            }
        );
        site.Origin.Answers(_ => _body.Response(length: null, FakeOrigin.Fresh));
        var gate = site.Origin.Pause();
        var slow = site.Open("GET", "/", edge: 0);
        var leaver = site.Open("GET", "/", edge: 0);
        var fast = site.Crowd(2);
        gate.SetResult();

        await _body.SendAsync(Megabytes[..10]);
        await leaver.ReadSomeAsync();
        await leaver.LeaveAsync();
        await _body.SendAsync(Megabytes[10..]);
        _body.End();

        Assert.All(await fast, got => Assert.True(got.Body == Megabytes && !got.IsBroken));
        Assert.True(await slow.ReadAllAsync() is { IsBroken: false } last && last.Body == Megabytes);
        Assert.Equal(1, site.Origin.Count);
        await site.AssertNoBodyLeaksAsync();
    }

    [Theory]
    [InlineData(FakeOrigin.Fresh)]
    [InlineData("Cache-Control: no-store")]
    public async Task A_client_may_pause_for_the_idle_timeout_and_no_longer(string control)
    {
        var site = new FakeSite();
        site.Origin.Answers(_ => FakeOrigin.Ok(Megabytes, control));
        var paused = site.Open("GET", "/", edge: 0);
        var stalled = site.Open("GET", "/", edge: 0);
        await site.PurgeAsync("/");
        site.Wait(599);
        Assert.True((await paused.ReadAllAsync()).Body == Megabytes);

        await FakeSite.Until(() =>
        {
            site.Wait(2);
            return stalled.RequestAborted.IsCancellationRequested;
        });
        await site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task A_quiet_stream_outlasts_the_origin_timeout_but_not_the_idle_timeout()
    {
        var site = new FakeSite();
        site.Origin.Answers(_ => _body.Response(length: null, "Cache-Control: no-store"));
        var client = site.Open("GET", "/", edge: 0);
        site.Wait(599);
        await _body.SendAsync("data: 1");
        Assert.Equal("data: 1", await client.ReadSomeAsync());

        var rest = client.ReadAllAsync();
        await FakeSite.Until(() =>
        {
            site.Wait(601);
            return rest.IsCompleted;
        });
        Assert.True((await rest).IsBroken);
        Assert.Contains("failed (idle)", Assert.Single(site.Warnings));
    }

    [Theory]
    [InlineData(1000L)]
    [InlineData(null)]
    public async Task A_body_that_breaks_off_breaks_for_every_client_and_is_not_stored(long? length)
    {
        var site = new FakeSite(silos: 3);
        site.Origin.Answers(_ => _body.Response(length, FakeOrigin.Fresh));
        var clients = Enumerable.Range(0, 4).Select(client => site.Open("GET", "/", edge: client % 2)).ToList();
        await _body.SendAsync("the start");
        await Task.WhenAll(clients.Select(client => client.ReadSomeAsync()));
        _body.Break();

        Assert.All(await Task.WhenAll(clients.Select(client => client.ReadAllAsync())), got =>
            Assert.True(got.IsBroken)
        );
        await FakeSite.Until(() => site.Explain("/").NotStored.Any(refusal => refusal.Reason == "incomplete"));
        Assert.Empty(site.Explain("/").Copies);
        await site.AssertNoBodyLeaksAsync();
    }

    [Fact]
    public async Task The_cache_finishes_a_fetch_whose_client_has_left()
    {
        var site = new FakeSite();
        site.Origin.Answers(_ => _body.Response(length: 4, FakeOrigin.Fresh));
        await site.Open("GET", "/", edge: 0).LeaveAsync();
        await _body.SendAsync("done");
        _body.End();
        Assert.Equal(("done", 1), (await site.BodyAsync(), site.Origin.Count));
    }

    [Fact]
    public async Task An_endless_body_that_nobody_reads_is_closed()
    {
        var site = new FakeSite();
        site.Origin.Answers(_ => _body.Response(length: null, FakeOrigin.Fresh));
        await site.Open("GET", "/", edge: 0).LeaveAsync();
        var ticks = 0;
        while (await _body.SendAsync("tick") && ticks++ < 10_000)
        {
            site.Wait(1);
            await Task.Yield();
        }

        await site.AssertNoBodyLeaksAsync();
        Assert.False(await _body.SendAsync("tick"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_body_from_a_lost_silo_goes_on_from_the_origin_only_if_it_is_the_same(bool isSame)
    {
        var site = new FakeSite(silos: 3);
        site.Origin.Answers(_ => FakeOrigin.Ok(Megabytes, FakeOrigin.Fresh));
        await site.GetAtAsync(1);
        site.Origin.Answers(_ => FakeOrigin.Ok(isSame ? Megabytes : "x" + Megabytes[1..], FakeOrigin.Fresh));

        // With its memory taken, the edge reads the root's copy only as fast as its client does.
        site.HomeOf(0).Proxy.Memory.Charge(1 << 30);
        var client = site.Open("GET", "/", edge: 0);
        await client.ReadSomeAsync();
        site.HomeOf(2).IsDown = true;

        var got = await client.ReadAllAsync();
        Assert.Equal((!isSame, isSame), (got.IsBroken, got.Body == Megabytes));
        Assert.StartsWith(got.Body, Megabytes);
    }
}
