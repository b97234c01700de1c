using System.Diagnostics;
using HierCache.Proxy.Purging;

namespace HierCache.Tests.Proxy.Fakes;

/// <summary>
/// Three silos with an edge each and the real purge protocol between them, over links that a test can cut.
/// </summary>
internal sealed class FakeFleet : IDisposable
{
    private static readonly TimeSpan Step = JournalFollower.Period / 5;

    private readonly CancellationTokenSource _stop = new();

    private FakeFleet()
    {
        Journal = new MemoryJournal(Site.Time);
        Members = [.. Site.Silos.Select(silo => new Member(this, silo))];
    }

    public FakeSite Site { get; } = new("levels: [{ name: edge, caches: 3, capacity: 1MiB }]", 3, needsLeases: true);

    public Member[] Members { get; }

    /// <summary>Null while it is down.</summary>
    public IPurgeJournal Journal { get; set; }

    public static async Task<FakeFleet> StartAsync()
    {
        var fleet = new FakeFleet();
        foreach (var member in fleet.Members)
            _ = member.Follower.RunAsync(fleet._stop.Token);
        await fleet.PassAsync(seconds: 1);
        return fleet;
    }

    /// <summary>
    /// Moves the clock on in small steps, and after each lets the silos have a round with the journal.
    /// </summary>
    public async Task PassAsync(double seconds)
    {
        var end = Site.Time.GetUtcNow().AddSeconds(seconds);
        while (Site.Time.GetUtcNow() < end)
        {
            Site.Time.Advance(Step);
            foreach (var member in Members.Where(member => member.CanSync || !member.Follower.IsFailing))
                await RoundAsync(member.Follower);
        }
    }

    public async Task<T> PassUntilAsync<T>(Task<T> task)
    {
        var waited = Stopwatch.StartNew();
        while (await Task.WhenAny(task, Task.Delay(1)) != task)
        {
            Assert.True(waited.Elapsed < FakeSite.HangTimeout, "it never ends");
            await PassAsync(Step.TotalSeconds);
        }

        return await task;
    }

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
    }

    // After a failure a follower waits for the clock. Otherwise the clock waits for it, however busy the machine is.
    private async Task RoundAsync(JournalFollower follower)
    {
        var round = follower.NextRoundAsync(atOnce: true);
        while (await Task.WhenAny(round, Task.Delay(5)) != round)
        {
            if (follower.IsFailing)
                Site.Time.Advance(Step);
        }
    }

    /// <summary>One silo, as the others see it, and its link to the journal.</summary>
    internal sealed class Member : IPurgePeer, IPurgeJournal
    {
        private readonly FakeFleet _fleet;

        public Member(FakeFleet fleet, FakeSilo silo)
        {
            _fleet = fleet;
            Address = silo.Self;
            Purges = silo.Proxy.Purges;
            var (time, log) = (fleet.Site.Time, fleet.Site.Log);
            LastAsked = time.GetTimestamp();
            Follower = new JournalFollower(this, Purges, silo.Applier, time, log) { Name = Address, NeedsLease = true };
            Vouching = new PeerVouching(Purges.Lease, Follower);
            Purger = new Purger(Purges, silo.Applier, Follower, Vouching, Peers, () => true, time, log);
        }

        public PurgeLog Purges { get; }

        public JournalFollower Follower { get; }

        public Purger Purger { get; }

        public string Address { get; }

        public PeerVouching Vouching { get; }

        public string Name => FollowsJournal ? Address : null;

        public bool HasCaches => true;

        public Moment Vouched => ReachesPeers ? Moment.Now(_fleet.Site.Time) : null;

        public bool HasLeft { get; set; }

        public bool FollowsJournal { get; set; } = true;

        public long LastAsked { get; set; }

        public bool ReachesJournal { get; set; } = true;

        public bool CanSync => ReachesJournal && _fleet.Journal is not null;

        public bool ReachesPeers { get; set; } = true;

        /// <summary>Whether the others have declared it dead.</summary>
        public bool IsExpelled { get; set; }

        public void CutOff() => ReachesJournal = ReachesPeers = false;

        public void Reconnect() => ReachesJournal = ReachesPeers = true;

        public async Task<int?> ApplyAsync(Purge purge, long number) =>
            ReachesPeers ? await Purger.ReceiveAsync(purge, number) : null;

        public async Task<int?> ApplyUnnumberedAsync(Purge purge) =>
            ReachesPeers ? await Purger.ReceiveUnnumberedAsync(purge) : null;

        public Task<JournalReply> SyncAsync(JournalRequest request) =>
            ReachesJournal && _fleet.Journal is { } journal
                ? journal.SyncAsync(request)
                : throw new IOException("no route");

        public override string ToString() => "the fake store";

        private Member[] Peers() => [.. _fleet.Members.Where(other => other != this && !other.IsExpelled)];
    }
}
