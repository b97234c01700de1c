using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Simulation.Results;

namespace HierCache.Simulation.Replay;

/// <summary>Drives a design's caches on the calling thread, with no silo.</summary>
internal sealed class InProcessEngine : ICaches
{
    private readonly IndependentReplay _lone;
    private readonly WindowedReplay? _windowed;
    private readonly IMissListener? _listener;
    private readonly MissTap? _tap;
    private Request[] _climbing = [];
    private int[] _at = [];

    public InProcessEngine(Design design, int window, IMissListener? listener = null)
    {
        Caches = [.. design.Tree.Caches.Select(cache => new Cache(design, cache.Id))];
        _listener = listener;
        _tap = listener is null ? null : new MissTap(design.Tree);
        _lone = new IndependentReplay(design);
        _windowed = design.NeedsCoordination ? new WindowedReplay(design, window, this) { Tap = _tap } : null;
    }

    public Cache[] Caches { get; }

    public void Replay(Batch batch)
    {
        if (batch.StartsCounting)
        {
            Array.ForEach(Caches, cache => cache.ResetCounts());
            _lone.Routes.Clear();
            _windowed?.Context.ResetCounts();
        }

        if (_windowed is not null)
            _windowed.ReplayAsync(batch.Requests).AsTask().GetAwaiter().GetResult(); // Nothing here waits.
        else
            ReplayAlone(batch.Requests.Span);
        _listener?.OnMisses(_tap!.Take(batch.Requests), batch.StartsCounting);
    }

    public ReplayCounts Counts() =>
        Results.ReplayCounts.Of(
            [.. Caches.Select(cache => cache.Counts)],
            [_lone.Routes.ToArray()],
            _windowed?.Context
        );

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

    ValueTask ICaches.QuerySiblingsAsync(Round asks) => default;

    bool ICaches.Holds(int sibling, int ask, in Request request) => Caches[sibling].Holds(request);

    ValueTask<DigestUpdate> ICaches.NextDigestAsync(int cache) => new(Caches[cache].DigestUpdates.Dequeue());

    private void ReplayAlone(ReadOnlySpan<Request> requests)
    {
        if (_climbing.Length < requests.Length)
            (_climbing, _at) = (new Request[requests.Length], new int[requests.Length]);
        if (Caches is [var only] && _tap is null)
        {
            _lone.Replay(only, requests, _climbing);
            return;
        }

        requests.CopyTo(_climbing);
        for (var index = 0; index < requests.Length; index++)
            _at[index] = requests[index].Edge;
        for (int level = 0, count = requests.Length; count > 0; level++)
            count = _lone.Replay(Caches, level, _climbing.AsSpan(0, count), _at, _tap);
    }
}
