using HierCache.Proxy.Diagnostics;
using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Purging;

/// <summary>
/// One silo's only contact with the journal. Each round appends the purges that wait, applies those that are new, and
/// renews the silo's lease.
/// </summary>
internal sealed class JournalFollower(
    IPurgeJournal journal,
    PurgeLog purges,
    PurgeApplier applier,
    TimeProvider time,
    ILogger log
)
{
    public static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);

    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(2);

    private readonly JournalOutbox _outbox = new();
    private TaskCompletionSource _wake = NewSignal();
    private TaskCompletionSource _nextRound = NewSignal();
    private string _dropped = "";
    private long _renewals;

    /// <summary>Unique to this process. It has no dash.</summary>
    public string Name { get; init; } = Guid.NewGuid().ToString("N")[^12..];

    /// <summary>A silo that has no caches needs none, and nor does one that stands alone.</summary>
    public required bool NeedsLease { get; init; }

    public string JournalName => $"the purge journal in {journal}";

    public JournalView View { get; private set; } = JournalView.None;

    /// <summary>Why the last round failed, if it did.</summary>
    public string? Failure { get; private set; }

    public bool IsFailing => Failure is not null;

    /// <summary>See <see cref="JournalReader.Dropped"/>.</summary>
    public void Report(IEnumerable<string> dropped)
    {
        var names = string.Join('-', dropped);
        if (Interlocked.Exchange(ref _dropped, names) != names)
            _wake.TrySetResult();
    }

    /// <summary>The task gives the purge's number, once this silo has applied it. Null if too many wait.</summary>
    public Task<long>? Append(Purge purge)
    {
        var numbered = _outbox.TryAdd(purge);
        if (numbered is null)
            log.PurgeNotJournaled($"{purge}");
        _wake.TrySetResult();
        return numbered;
    }

    /// <summary>Completes when a round that begins after this call has ended, well or not.</summary>
    public Task NextRoundAsync(bool atOnce)
    {
        var round = Volatile.Read(ref _nextRound).Task;
        if (atOnce)
            _wake.TrySetResult();
        return round;
    }

    /// <summary>In the end it gives up the lease, so that no purge waits for this silo.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            Interlocked.Exchange(ref _wake, NewSignal());
            var round = Interlocked.Exchange(ref _nextRound, NewSignal());
            await TryAsync(RoundAsync);
            round.SetResult();

            if (IsFailing)
                await Task.Delay(Period, time, CancellationToken.None);
            else if (_outbox.IsEmpty)
                await _wake.Task.WaitAsync(stop).WaitAtMost(Period, time);
        }

        purges.Lease.GiveUp();
        await TryAsync(LeaveAsync);
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    private async Task TryAsync(Func<Task> useJournal)
    {
        try
        {
            await useJournal();
            if (IsFailing)
                log.JournalIsBack(JournalName);
            Failure = null;
        }
        catch (Exception error)
        {
            // Whatever the cause, the next round tries again, and the lease runs out meanwhile.
            if (!IsFailing)
                log.JournalFailed(JournalName, error.Message.TrimEnd('.'));
            Failure = error.Message;
        }
    }

    private async Task RoundAsync()
    {
        // A journal that cannot be written may still be read, which keeps the lease.
        if (IsFailing && !_outbox.IsEmpty)
            await SyncAsync(appending: []);
        _outbox.CompleteBatch(await SyncAsync(_outbox.Batch()));
    }

    /// <summary>Returns the journal's latest number.</summary>
    private async Task<long> SyncAsync(Purge[] appending)
    {
        var asked = Moment.Now(time);
        var ended = View.Readers.Values.Where(HasSurelyEnded).Select(seen => seen.Reader);
        var reply = await AskAsync(appending, [.. ended]);
        if (reply.Base != View.Base && View != JournalView.None)
            log.JournalBeganAnew(JournalName);

        var latest = reply.Page.Latest;
        await applier.ApplyAsync(reply);
        while (purges.Applied < latest)
        {
            var more = await AskAsync(appending: [], removing: []);
            if (more.Base != reply.Base)
                throw new IOException("it began anew while it was being read");
            await applier.ApplyAsync(more);
        }

        purges.Lease.Renew(asked);
        View = View.Next(asked.Timestamp, reply, time.GetTimestamp());
        return latest;
    }

    private bool HasSurelyEnded(SeenReader seen) => View.HasEnded(seen.Since, time) && !seen.Reader.HasDropped(Name);

    private Task<JournalReply> AskAsync(Purge[] appending, JournalReader[] removing)
    {
        _renewals++;
        var position = purges.Applied;
        var renewing = NeedsLease ? new JournalReader(Name, position, _renewals, _dropped) : null;
        var request = new JournalRequest(position, renewing, appending, removing);
        return journal.SyncAsync(request).WaitAsync(Timeout, time);
    }

    private Task<JournalReply> LeaveAsync()
    {
        JournalReader[] own = [.. View.Readers.Values.Select(seen => seen.Reader).Where(one => one.Name == Name)];
        var request = new JournalRequest(purges.Applied, Renewing: null, _outbox.Batch(), own);
        return journal.SyncAsync(request).WaitAsync(Timeout, time);
    }
}
