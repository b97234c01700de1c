using HierCache.Caching.Topology;
using HierCache.Simulation.Replay;

namespace HierCache.Grains.Replay;

/// <summary>
/// For caches that decide alone. It deals each batch to the edges, whose misses then flow up on streams. Streams have
/// no back-pressure, so only a few batches may be unfinished; and they lose events, so a late batch is fetched by calls.
/// </summary>
internal sealed class StreamedEngine(Run run, IGrainFactory grains, TimeSpan patience, Func<TappedBatch, Task> tap)
    : GrainEngine(run, grains)
{
    /// <summary>A batch is dealt only when the one so many before it is finished everywhere, and its buffers are free.</summary>
    public const int Credit = 6;

    private readonly BufferRing _buffers = new(Credit);
    private readonly CacheTree _tree = run.Plan.Design.Tree;
    private readonly Queue<(Task Dealt, Batch Batch)> _unfinished = [];
    private long _finished;

    public override async Task ReplayAsync(Batch batch)
    {
        if (_unfinished.Count == Credit)
            await FinishOldestAsync();
        var shares = RequestOrder.ByEdge(batch.Requests.Span, _tree.EdgeCount, _buffers);
        var number = _finished + _unfinished.Count;
        var dealt = CallAsync(_tree.Levels[0].Ids, edge =>
            Caches[edge]
                .Replay(
                    new MissBatch(
                        MissBatch.FromClient,
                        number,
                        batch.StartsCounting,
                        _finished,
                        new Records<Request>(shares[edge])
                    )
                )
        );
        _unfinished.Enqueue((dealt, batch));
    }

    public override async Task DrainAsync()
    {
        while (_unfinished.Count > 0)
            await FinishOldestAsync();
    }

    private async Task FinishOldestAsync()
    {
        var (dealt, batch) = _unfinished.Dequeue();
        await dealt;

        // An edge's calls may overtake each other, but by now it has had this batch and all before it.
        foreach (var top in _tree.ChildrenOf(CacheSpec.Origin).Where(top => top >= _tree.EdgeCount))
        {
            while (!await Caches[top].Reach(_finished, patience))
                await RepairAsync();
        }

        if (Run.TapsMisses)
            await tap(
                new TappedBatch(
                    [new Records<Request>(batch.Requests), .. await Task.WhenAll(_tree.Levels.Select(MissesOfAsync))],
                    batch.StartsCounting
                )
            );
        _finished++;
    }

    // From the bottom up, so that each cache's children have what it asks them for.
    private async Task RepairAsync()
    {
        foreach (var level in _tree.Levels.Skip(1))
            await CallAsync(level.Ids, cache => Caches[cache].Repair(_finished + _unfinished.Count));
    }

    private async Task<Records<Request>> MissesOfAsync(Level level)
    {
        var parts = new ReadOnlyMemory<Request>[level.Count];
        await CallAsync(level.Ids, async cache =>
            parts[cache - level.First] = Array.ConvertAll(
                (await Caches[cache].ResendMisses(_finished))!.Requests.Items.ToArray(),
                miss => miss.WithEdge(cache)
            )
        );
        return new Records<Request>(RequestOrder.Merge(parts, new BufferRing(1)));
    }
}
