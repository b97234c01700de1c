using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Simulation.Results;

namespace HierCache.Simulation.Replay;

/// <summary>Drives a design's caches on the calling thread, with no silo.</summary>
internal sealed class InProcessEngine : ICaches
{
    private readonly IndependentReplay _independent;
    private readonly WindowedReplay? _windowed;
    private readonly IMissListener? _listener;
    private readonly MissTap? _tap;

    // In an independent replay: the requests that are still on their way up, and the cache that each has reached.
    private Request[] _climbing = [];
    private int[] _cacheIds = [];

    public InProcessEngine(Design design, int window, IMissListener? listener = null)
    {
        Caches = [.. design.Tree.Caches.Select(cache => new Cache(design, cache.Id))];
        _listener = listener;
        _tap = listener is null ? null : new MissTap(design.Tree);
        _independent = new IndependentReplay(design);
        if (design.NeedsCoordination)
            _windowed = new WindowedReplay(design, window, this) { Tap = _tap };
    }

    public Cache[] Caches { get; }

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
            // These caches answer at once, so the task is already complete and nothing blocks.
            _windowed.ReplayAsync(batch.Requests).AsTask().GetAwaiter().GetResult();
        }

        _listener?.OnMisses(_tap!.Take(batch.Requests), batch.StartsCounting);
    }

    public ReplayCounts Counts()
    {
        var caches = Array.ConvertAll(Caches, cache => cache.Counts);
        return ReplayCounts.Of(caches, [_independent.Routes.ToArray()], _windowed?.Context);
    }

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
        foreach (var cache in Caches)
            cache.ResetCounts();
        _independent.Routes.Clear();
        _windowed?.Context.ResetCounts();
    }

    private void ReplayIndependently(ReadOnlySpan<Request> requests)
    {
        if (_climbing.Length < requests.Length)
        {
            _climbing = new Request[requests.Length];
            _cacheIds = new int[requests.Length];
        }

        // A single cache needs no copy of the requests, and no record of where each is.
        if (Caches is [var only] && _tap is null)
        {
            _independent.Replay(only, requests, _climbing);
            return;
        }

        requests.CopyTo(_climbing);
        for (var index = 0; index < requests.Length; index++)
            _cacheIds[index] = requests[index].Edge;

        var remaining = requests.Length;
        for (var level = 0; remaining > 0; level++)
            remaining = _independent.ReplayLevel(Caches, level, _climbing.AsSpan(0, remaining), _cacheIds, _tap);
    }
}
