using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;
using HierCache.Simulation.Results;

namespace HierCache.Simulation.Replay;

/// <summary>Drives a design's caches with no silo.</summary>
internal sealed class InProcessEngine : ICaches
{
    // Fewer fit the processor's own caches.
    private const int CopiesWorthPrefetching = 200_000;

    private readonly IndependentLevels _independent;
    private readonly ParallelReplay? _parallel;
    private readonly WindowedReplay? _windowed;
    private readonly IMissListener? _listener;
    private readonly MissTap? _tap;
    private readonly BufferRing _buffer = new(1);
    private readonly Design _design;
    private WalkPrefetcher? _prefetcher;

    /// <summary>With one of <paramref name="cores"/>, all the work is done on the calling thread.</summary>
    public InProcessEngine(Design design, int window, IMissListener? listener = null, int cores = 1)
    {
        Caches = [.. design.Tree.Caches.Select(cache => new Cache(design, cache.Id))];
        _design = design;
        _listener = listener;
        _tap = listener is null ? null : new MissTap(design.Tree);
        _independent = new IndependentLevels(design, Caches, design.Tree.Levels[0].Ids, ..) { Tap = _tap };
        if (design.NeedsCoordination)
            _windowed = new WindowedReplay(design, window, this) { Tap = _tap };
        else if (cores > 1 && Caches.Length > 1 && listener is null)
            _parallel = new ParallelReplay(design, Caches, cores);
    }

    public Cache[] Caches { get; }

    private IEnumerable<RouteCounter> Routes => [_independent.Routes, .. _parallel?.Routes ?? []];

    public void Replay(Batch batch)
    {
        if (batch.StartsCounting)
            ResetCounts();

        if (_windowed is null)
        {
            ReplayIndependently(batch.Requests.Span);
        }
        else
        {
            if (_prefetcher is null && Caches.Sum(cache => (long)cache.Store.Count) > CopiesWorthPrefetching)
                _prefetcher = new WalkPrefetcher(_design, Caches, _windowed.Context.Digests);

            // These caches answer at once, so the task is already complete and nothing blocks.
            _windowed.ReplayAsync(batch.Requests).AsTask().GetAwaiter().GetResult();
        }

        _listener?.OnMisses(_tap!.Take(batch.Requests), batch.StartsCounting);
    }

    public ReplayCounts Counts()
    {
        _parallel?.Drain();
        var caches = Array.ConvertAll(Caches, cache => cache.Counts);
        return ReplayCounts.Of(caches, Routes.Select(routes => routes.ToArray()), _windowed?.Context);
    }

    void ICaches.Prefetch(ReadOnlySpan<Request> requests, int count) => _prefetcher?.Prefetch(requests, count);

    ValueTask ICaches.VisitAsync(Round round)
    {
        var visits = round.VisitSpan;
        var answers = round.Answers;
        for (var index = 0; index < visits.Length; index++)
        {
            var cache = Caches[visits[index].Cache];
            answers[index] = cache.Handle(visits[index]);
            while (cache.Victims.TryDequeue(out var victim))
                round.Victims.Add(victim);
        }

        return default;
    }

    // Nothing needs to be fetched ahead: Holds looks into the sibling itself.
    ValueTask ICaches.QuerySiblingsAsync(Round misses) => default;

    bool ICaches.Holds(int sibling, int miss, in Request request) => Caches[sibling].Holds(request);

    ValueTask<DigestUpdate> ICaches.NextDigestAsync(int cache) => new(Caches[cache].DigestUpdates.Dequeue());

    private void ResetCounts()
    {
        _parallel?.Drain();
        foreach (var cache in Caches)
            cache.ResetCounts();
        foreach (var routes in Routes)
            routes.Clear();
        _windowed?.Context.ResetCounts();
    }

    private void ReplayIndependently(ReadOnlySpan<Request> requests)
    {
        if (_parallel is not null)
        {
            _parallel.Replay(requests);
            return;
        }

        // The misses overwrite the requests, which are not ours.
        var copy = _buffer.Next(requests.Length).Span;
        requests.CopyTo(copy);
        _independent.Replay(copy);
    }
}
