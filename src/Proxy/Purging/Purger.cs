using HierCache.Proxy.Diagnostics;
using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Purging;

/// <summary>
/// Makes a purge hold everywhere: it is written to the journal, sent to every silo, and acknowledged once each has
/// applied it or has lost its <see cref="PurgeLease"/>.
/// </summary>
/// <param name="purges">This silo's log.</param>
/// <param name="applier">Applies purges to this silo.</param>
/// <param name="journal">This silo's contact with the journal.</param>
/// <param name="vouching">Knows the silos that this one has met.</param>
/// <param name="findPeers">The other silos.</param>
/// <param name="mayAcknowledge">False while this silo is out of the cluster, or leaving it.</param>
/// <param name="time">The clock.</param>
/// <param name="log">Where failures are reported.</param>
internal sealed class Purger(
    PurgeLog purges,
    PurgeApplier applier,
    JournalFollower journal,
    PeerVouching vouching,
    Func<IReadOnlyList<IPurgePeer>> findPeers,
    Func<bool> mayAcknowledge,
    TimeProvider time,
    ILogger log
) : IPurger
{
    private static readonly TimeSpan JournalWait = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan WriteJournalWait = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan WritePeerWait = TimeSpan.FromMilliseconds(500);

    public async Task<PurgeResult> PurgeAsync(Purge purge)
    {
        var result = await TryPurgeAsync(purge);
        while (result is null)
            result = await TryPurgeAsync(purge);

        if (result.Unreached.Count > 0)
            log.PurgeNotAcknowledged($"{purge}", string.Join(" and ", result.Unreached));
        return result;
    }

    public async Task InvalidateAsync(Purge purge)
    {
        var number = await NumberAsync(purge, journal.IsFailing ? TimeSpan.Zero : WriteJournalWait);
        await RemovedHereAsync(purge, number);

        var sending = Task.WhenAll(findPeers().Select(peer => SendAsync(peer, purge, number)));
        await sending.WaitAtMost(WritePeerWait, time);
        if (!sending.IsCompleted)
            log.InvalidationIncomplete($"{purge}");
    }

    /// <summary>The other end of <see cref="IPurgePeer.ApplyAsync"/>.</summary>
    public async Task<int?> ReceiveAsync(Purge purge, long number)
    {
        await applier.ApplyAsync(new PurgePage(number - 1, [purge], number));

        // It has overtaken an earlier purge.
        if (purges.Applied < number)
            await journal.NextRoundAsync(atOnce: true);
        return purges.Applied < number ? null : purges.Find(number)?.Removed;
    }

    /// <summary>The other end of <see cref="IPurgePeer.ApplyUnnumberedAsync"/>.</summary>
    public Task<int> ReceiveUnnumberedAsync(Purge purge)
    {
        var removing = applier.ApplyUnnumberedAsync(purge);

        // Its sender may be of a release that keeps no journal, or may die before the journal is back.
        _ = journal.Append(purge);
        return removing;
    }

    private static Task<int?> SendAsync(IPurgePeer peer, Purge purge, long? number) =>
        number is not null && peer.FollowsJournal
            ? peer.ApplyAsync(purge, number.Value)
            : peer.ApplyUnnumberedAsync(purge);

    /// <summary>Null if the journal lost the purge before it could be acknowledged.</summary>
    private async Task<PurgeResult?> TryPurgeAsync(Purge purge)
    {
        var number = await NumberAsync(purge, JournalWait);
        var appended = time.GetTimestamp();
        var removedHere = await RemovedHereAsync(purge, number);

        var peers = findPeers();
        var isMember = mayAcknowledge();
        var removed = await Task.WhenAll(peers.Select(peer => SendAsync(peer, purge, number)));
        var silent = peers.Where((_, index) => removed[index] is null).ToList();
        var result = new PurgeResult(removedHere + (removed.Sum() ?? 0), peers.Count + 1, Unreached: []);

        if (number is null)
            return result with { Unreached = [journal.JournalName] };
        if (!isMember)
            return result with { Unreached = ["the cluster, which this silo is leaving or joining again"] };
        if (silent.FindAll(peer => !peer.FollowsJournal) is [_, ..] withoutLease)
            return result with { Unreached = withoutLease.ConvertAll(peer => peer.Address) };

        var confirmed = peers.Except(silent).Select(peer => peer.Name).Append(journal.Name);
        var wait = new LeaseWait(journal.Name, number.Value, appended, [.. confirmed], silent, time);
        return await AcknowledgeAsync(result, wait);
    }

    private async Task<PurgeResult?> AcknowledgeAsync(PurgeResult result, LeaseWait wait)
    {
        while (true)
        {
            var view = journal.View;
            if (wait.IsLostFrom(view))
                return null;
            if (wait.IsOverIn(view))
                return result with { CatchingUp = wait.SilentSilos };
            if (wait.Waited > PurgeLease.DurationForOthers + JournalWait)
                return result with
                {
                    Unreached = [.. wait.UnboundedIn(view).Select(Describe).DefaultIfEmpty(journal.JournalName)],
                };
            await journal.NextRoundAsync(atOnce: false);
        }
    }

    private string Describe(string silo) =>
        $"{vouching.AddressOf(silo) ?? "a silo"} (which has declared this silo dead)";

    /// <summary>Null if the journal is away or slow. The purge is then appended later.</summary>
    private async Task<long?> NumberAsync(Purge purge, TimeSpan timeout)
    {
        if (journal.Append(purge) is not { } numbered)
            return null;

        await numbered.WaitAtMost(timeout, time);
        return numbered.IsCompleted ? await numbered : null;
    }

    private async Task<int> RemovedHereAsync(Purge purge, long? number) =>
        number is null ? await applier.ApplyUnnumberedAsync(purge) : purges.Find(number.Value)?.Removed ?? 0;
}
