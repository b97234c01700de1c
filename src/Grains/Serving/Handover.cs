using HierCache.Caching.Topology;
using HierCache.Proxy.Tree;

namespace HierCache.Grains.Serving;

/// <summary>
/// Sends the caches whose home is now another silo to that silo: the top level first, and in each the most valuable
/// copies first, in case time runs out. Until a cache is closed, requests still find its copies here.
/// </summary>
internal sealed class Handover(ServingTree tree, Medium medium)
{
    /// <summary>By then every silo that answers has learned of a move.</summary>
    public static readonly TimeSpan Notice = 4 * PeerDirectory.Period;

    private const long BatchBytes = 2 << 20;

    private Task _running = Task.CompletedTask;

    /// <summary>A silo that stops keeps its disk caches, for when it comes back.</summary>
    public List<LocalCache> Outgoing =>
        medium == Medium.Disk && tree.IsLeaving ? [] : [.. tree.LocalCaches.Where(IsOutgoing)];

    public void StartIfDue()
    {
        if (_running.IsCompleted && Outgoing is [_, ..] outgoing)
            _running = Task.Run(() => RunAsync(outgoing));
    }

    private bool IsOutgoing(LocalCache cache) =>
        cache.Spec.Settings.Storage == medium && !tree.Homes.IsHere(cache.Spec.Id);

    // What is not done, because a home has changed again or does not answer, is begun anew at the next tick.
    private async Task RunAsync(List<LocalCache> outgoing)
    {
        try
        {
            var noticed = Task.Delay(Notice, tree.Proxy.Time);
            var moves = new List<Move>();
            foreach (var cache in outgoing.OrderByDescending(cache => cache.Spec.Level))
            {
                if (tree.Homes.HomeOf(cache.Spec.Id) is { IsAnswering: true } home && cache.IsOpen)
                    moves.Add(new Move(cache, home, Sent: []));
            }

            // Until the others have noticed, they store copies here. A second pass takes those.
            var begun = await SendAsync(moves);
            await (begun.Count > 0 ? noticed : Task.CompletedTask);
            foreach (var (cache, home, sent) in await SendAsync(begun))
            {
                tree.CloseIfAt(home, cache);
                tree.Proxy.Log.HandedOver(cache.Spec.Name, sent.Count, home.Silo.Endpoint);
            }
        }
        catch (Exception error)
        {
            tree.Proxy.Log.UpkeepFailed(error);
        }
    }

    /// <summary>Returns the moves for which every copy got through.</summary>
    private async Task<List<Move>> SendAsync(List<Move> moves)
    {
        var complete = new List<Move>();
        foreach (var move in moves)
        {
            if (await TrySendAsync(move))
                complete.Add(move);
        }

        return complete;
    }

    private async Task<bool> TrySendAsync(Move move)
    {
        var unsent = new Queue<ListedCopy>(move.Cache.MostValuableFirst().Where(move.MarkSent));
        while (unsent.Count > 0)
        {
            var isWanted = tree.Homes.HomeOf(move.Cache.Spec.Id) == move.Home && Outgoing.Contains(move.Cache);
            if (!isWanted || !await TrySendBatchAsync(move, unsent))
                return false;
        }

        return true;
    }

    private async Task<bool> TrySendBatchAsync(Move move, Queue<ListedCopy> unsent)
    {
        var batch = new List<HandedCopy>();
        for (var bytes = 0L; bytes < BatchBytes && unsent.TryDequeue(out var copy); bytes += copy.Size)
        {
            if (await move.Cache.LendAsync(copy) is { } response)
                batch.Add(new HandedCopy(tree.Transfer.Export(response), copy.Use.Hits, copy.Use.Last));
        }

        var receiver = move.Home.CacheGrain(move.Cache.Spec);
        var isTaken = await move.Home.TryCallAsync(() => receiver.Adopt([.. batch]));
        batch.ForEach(handed => tree.Transfer.Release(handed.Response.Body.Lease));
        return isTaken;
    }

    private sealed record Move(LocalCache Cache, Peer Home, HashSet<(ulong StoreKey, double Answered)> Sent)
    {
        /// <summary>False if it was sent before.</summary>
        public bool MarkSent(ListedCopy copy) => Sent.Add((copy.StoreKey, copy.Answered));
    }
}
