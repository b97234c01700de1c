using HierCache.Proxy.Purging;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Purging;

/// <summary>The guarantee: once a purge is acknowledged, no silo answers a new request with the old copy.</summary>
public sealed class PurgeFaultTests : IAsyncLifetime
{
    private const int Victim = 2;

    private static readonly Purge Page = FakeSite.PurgeOf("/page");

    private FakeFleet _fleet;
    private string _version = "old";

    private FakeSite Site => _fleet.Site;

    private Purger Purger => _fleet.Members[0].Purger;

    private FakeFleet.Member Faulty => _fleet.Members[Victim];

    public async ValueTask InitializeAsync()
    {
        _fleet = await FakeFleet.StartAsync();
        Site.Origin.Answers(Answer);
        foreach (var edge in Enumerable.Range(0, 3))
            await Task.WhenAll(Site.GetAtAsync(edge, "/page"), Site.GetAtAsync(edge, "/other"));
        _version = "new";
    }

    public ValueTask DisposeAsync()
    {
        _fleet.Dispose();
        return default;
    }

    [Fact]
    public async Task Among_healthy_silos_it_needs_no_time_and_counts_every_copy()
    {
        var result = await Purger.PurgeAsync(Page);
        Assert.Equal((3, 3), (result.Removed, result.Silos));
        Assert.Empty(result.Unreached.Concat(result.CatchingUp));
        Assert.Equal("new", await BodyAtVictimAsync());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_silo_that_is_cut_off_asks_the_origin_and_then_catches_up_with_its_other_copies(bool isExpelled)
    {
        Faulty.CutOff();
        Faulty.IsExpelled = isExpelled;
        var result = await _fleet.PassUntilAsync(Purger.PurgeAsync(Page));
        Assert.Empty(result.Unreached);
        Assert.Equal(isExpelled ? [] : [Faulty.Address], result.CatchingUp);
        Assert.Equal("new", await BodyAtVictimAsync());
        Assert.Contains("fwd-status=304", await OtherAtVictimAsync());

        // Its lease has run out, so it holds up no later purge.
        await _fleet.PassAsync(seconds: 1);
        Assert.Empty((await Purger.PurgeAsync(FakeSite.PurgeOf("/third"))).Unreached);

        Faulty.Reconnect();
        await _fleet.PassAsync(seconds: 1);
        Assert.Equal("edge-2; hit", await OtherAtVictimAsync());
    }

    [Theory]
    [InlineData("Prefix", "/pa", false)]
    [InlineData("Tag", "page", false)]
    [InlineData("Tag", "page", true)]
    [InlineData("Url", "/page", true)]
    public async Task A_silo_that_was_not_asked_meanwhile_applies_it_when_it_is_back(
        string kind,
        string value,
        bool isSoft
    )
    {
        Faulty.CutOff();
        await _fleet.PassUntilAsync(
            Purger.PurgeAsync(new Purge(Enum.Parse<PurgeKind>(kind), "www.example", value, isSoft))
        );
        Faulty.Reconnect();
        await _fleet.PassAsync(seconds: 1);
        Assert.Equal("new", await BodyAtVictimAsync());
    }

    [Fact]
    public async Task No_stale_copy_stands_in_for_the_origin_on_a_silo_that_may_lack_a_purge()
    {
        Faulty.CutOff();
        await _fleet.PassUntilAsync(Purger.PurgeAsync(Page));
        Site.Origin.Answers(_ => throw FakeOrigin.Refused());
        Assert.Equal(502, (await Site.GetAtAsync(Victim, "/page")).Status);
    }

    [Fact]
    public async Task A_silo_that_reaches_only_the_journal_confirms_there_and_goes_on_with_hits()
    {
        Faulty.ReachesPeers = false;
        Faulty.IsExpelled = true;
        await _fleet.PassUntilAsync(Purger.PurgeAsync(Page));
        Assert.Equal("new", await BodyAtVictimAsync());
        Assert.Equal("edge-2; hit", await OtherAtVictimAsync());
    }

    [Fact]
    public async Task It_waits_for_a_lease_that_came_from_peers_and_not_from_the_journal()
    {
        Faulty.ReachesJournal = false;
        await _fleet.PassAsync(seconds: 10);
        Faulty.LastAsked = Site.Time.GetTimestamp();
        Faulty.Purges.Lease.Renew(Moment.Now(Site.Time));
        Assert.Equal("old", await BodyAtVictimAsync());

        Faulty.CutOff();
        await _fleet.PassUntilAsync(Purger.PurgeAsync(Page));
        Assert.Equal("new", await BodyAtVictimAsync());
    }

    [Fact]
    public async Task A_silo_that_was_declared_dead_acknowledges_nothing_while_one_that_does_without_it_is_silent()
    {
        Faulty.Vouching.Update(_fleet.Members[..Victim], Moment.Now(Site.Time));
        _fleet.Members[1].CutOff();
        Faulty.Vouching.Update([], Moment.Now(Site.Time));
        await _fleet.PassAsync(seconds: 1);

        // It takes the journal for down, and goes on with hits.
        Faulty.CutOff();
        await _fleet.PassAsync(seconds: 10);
        var result = await _fleet.PassUntilAsync(Purger.PurgeAsync(Page));
        Faulty.Vouching.Update([], Moment.Now(Site.Time));
        Assert.Equal("old", await BodyAtVictimAsync());
        Assert.Contains("has declared this silo dead", Assert.Single(result.Unreached));

        Faulty.ReachesJournal = true;
        Assert.Empty((await _fleet.PassUntilAsync(Purger.PurgeAsync(Page))).Unreached);
        Assert.Equal("new", await BodyAtVictimAsync());
    }

    [Theory]
    [InlineData("answers", true)]
    [InlineData("has left", true)]
    [InlineData("is silent", false)]
    [InlineData("is dropped with no record in the journal", false)]
    public async Task While_the_journal_is_down_a_lease_depends_on_what_another_silo_does(string other, bool isValid)
    {
        var peers = _fleet.Members[..Victim];
        Faulty.Vouching.Update(peers, Moment.Now(Site.Time));
        _fleet.Journal = null;
        await _fleet.PassAsync(seconds: 6);

        peers[1].ReachesPeers = other == "answers";
        peers[1].HasLeft = other == "has left";
        Faulty.Vouching.Update(other.Contains("dropped") ? peers[..1] : peers, Moment.Now(Site.Time));
        Assert.Equal(isValid, Faulty.Purges.Lease.IsValid);
    }

    [Theory]
    [InlineData("trimmed")]
    [InlineData("lost")]
    public async Task If_the_journal_does_not_reach_back_a_silo_revalidates_each_copy_once(string fate)
    {
        Faulty.CutOff();
        await _fleet.PassUntilAsync(Purger.PurgeAsync(Page));
        if (fate == "lost")
            _fleet.Journal = new MemoryJournal(Site.Time);
        else
            await FloodJournalAsync();

        Faulty.Reconnect();
        await _fleet.PassAsync(seconds: 1);
        Assert.Contains(Site.Warnings, warning => warning.Contains("its 2 copies will be revalidated"));
        Assert.Equal("new", await BodyAtVictimAsync());
        Assert.Contains("fwd-status=304", await OtherAtVictimAsync());
        Assert.Equal("edge-2; hit", await OtherAtVictimAsync());
    }

    [Fact]
    public async Task Silos_that_were_up_to_date_when_the_journal_was_lost_say_so_and_keep_their_hits()
    {
        _fleet.Journal = new MemoryJournal(Site.Time);
        await _fleet.PassAsync(seconds: 1);
        Assert.Equal(3, Site.Warnings.Count(warning => warning.Contains("was lost, and has begun anew")));
        Assert.Equal("edge-2; hit", await OtherAtVictimAsync());
    }

    [Fact]
    public async Task A_purge_that_the_journal_loses_before_it_is_acknowledged_is_written_again()
    {
        Faulty.CutOff();
        var purging = Purger.PurgeAsync(Page);
        await _fleet.PassAsync(seconds: 1);
        _fleet.Journal = new MemoryJournal(Site.Time);
        Faulty.ReachesJournal = true;

        Assert.Empty((await _fleet.PassUntilAsync(purging)).Unreached);
        Assert.Equal("new", await BodyAtVictimAsync());
    }

    [Fact]
    public async Task Without_the_journal_a_purge_fails_but_removes_what_it_can_and_is_written_later()
    {
        var journal = _fleet.Journal;
        _fleet.Journal = null;
        Faulty.CutOff();
        var result = await _fleet.PassUntilAsync(Purger.PurgeAsync(Page));
        Assert.Equal(["the purge journal in the fake store"], result.Unreached);
        Assert.Equal(["edge-2"], Site.Explain("/page").Copies.Select(copy => copy.Cache));

        _fleet.Journal = journal;
        Faulty.Reconnect();
        await _fleet.PassAsync(seconds: 2);
        Assert.Empty(Site.Explain("/page").Copies);
    }

    [Fact]
    public async Task A_silent_silo_of_another_release_has_no_lease_to_wait_out_so_the_purge_fails()
    {
        Faulty.FollowsJournal = false;
        Faulty.CutOff();
        Assert.Equal([Faulty.Address], (await Purger.PurgeAsync(Page)).Unreached);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_write_waits_neither_for_a_silent_silo_nor_for_a_journal_that_is_down(bool hasJournal)
    {
        Faulty.CutOff();
        _fleet.Journal = hasJournal ? _fleet.Journal : null;
        await _fleet.PassAsync(seconds: 1);

        // The clock stands still, so any wait would never end.
        await Purger.InvalidateAsync(Page).WaitAsync(FakeSite.HangTimeout, Replays.Cancel);
        Assert.Equal("new", (await Site.GetAtAsync(1, "/page")).Body);
    }

    [Theory]
    [InlineData(3600)]
    [InlineData(-3600)]
    public void A_step_of_the_wall_clock_does_not_lengthen_a_lease_or_outlast_the_next_renewal(double step)
    {
        var lease = new PurgeLease(Site.Time, isAlone: false);
        var before = Moment.Now(Site.Time);
        lease.Renew(before);
        Site.Wait(6);
        var stepped = Moment.Now(Site.Time) with { UnixSeconds = before.UnixSeconds + step };
        Assert.False(lease.IsValidAt(stepped.UnixSeconds));

        lease.Renew(stepped);
        Assert.True(lease.IsValidAt(stepped.UnixSeconds));
    }

    private HttpResponseMessage Answer(Seen seen)
    {
        var body = seen.Target == "/page" ? _version : "other";
        var tag = $"\"{body}\"";
        return FakeOrigin.Status(
            seen["If-None-Match"] == tag ? 304 : 200,
            body,
            FakeOrigin.Fresh,
            $"ETag: {tag}",
            $"xkey: {seen.Target[1..]}"
        );
    }

    private async Task FloodJournalAsync()
    {
        var longPath = new string('x', 8000);
        var appending = Enumerable
            .Range(0, Purge.MaxKeptSize / longPath.Length)
            .Select(number => FakeSite.PurgeOf($"/{longPath}/{number}"));
        foreach (var purges in appending.Chunk(100))
        {
            await Task.WhenAll(purges.Select(_fleet.Members[0].Follower.Append));
            await _fleet.Members[1].Follower.NextRoundAsync(atOnce: true);
        }
    }

    private async Task<string> BodyAtVictimAsync() => (await Site.GetAtAsync(Victim, "/page")).Body;

    private async Task<string> OtherAtVictimAsync() => (await Site.GetAtAsync(Victim, "/other")).CacheStatus;
}
