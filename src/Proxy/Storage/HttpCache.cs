using System.IO.Hashing;
using System.Runtime.InteropServices;
using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;

namespace HierCache.Proxy.Storage;

/// <summary>
/// A <see cref="Cache"/> with a real response behind each key. The cache decides what is held, just as in a replay, and
/// HTTP decides what may be served. It has a lock, so that a listener on its silo can serve hits with no grain call.
/// </summary>
internal sealed class HttpCache : IDisposable
{
    // A Vary on something like User-Agent must not make every lookup of one URL a long search.
    private const int MostVariants = 32;

    private readonly Lock _gate = new();
    private readonly Cache _cache;
    private readonly PurgeLog _purges;
    private readonly ICacheGauge _gauge;
    private readonly Dictionary<ulong, Variant> _newestByResource = [];
    private readonly Dictionary<ulong, Variant> _byKey = [];
    private readonly Dictionary<ulong, Response> _justRemoved = [];

    // From a random start, so that nobody takes a new cache's updates to follow a lost one's.
    private long _digestsTaken = Random.Shared.NextInt64(long.MaxValue / 2);

    public HttpCache(Design design, int id, PurgeLog purges, Func<Cache, ICacheGauge> createGauge)
    {
        _cache = new Cache(design, id) { Removed = Unlink };
        _purges = purges;
        _gauge = createGauge(_cache);
    }

    public bool PublishesDigests => _cache.PublishesDigests;

    /// <summary>A hit, or else no change at all: the request's walk will then look here as usual.</summary>
    public Response? TryHit(CacheRequest ask, double now)
    {
        lock (_gate)
        {
            if (Find(ask) is not { } found || found.Response.Head.Rules.For(ask, now) != Usability.Fresh)
                return null;
            _cache.Handle(new Visit(new Request(found.Key, found.Response.Size, now), _cache.Spec.Id, Step.Lookup));
            _gauge.Count(1, 1);
            return found.Response;
        }
    }

    public Response? PeekFresh(CacheRequest ask, double now)
    {
        lock (_gate)
            return Find(ask)?.Response is { } found && found.Head.Rules.For(ask, now) == Usability.Fresh ? found : null;
    }

    /// <summary>A stale copy is a miss, but is handed over to be revalidated.</summary>
    public (Answer Answer, Response? Copy) Look(Step step, CacheRequest ask, double now)
    {
        lock (_gate)
        {
            var found = Find(ask);
            var fresh = found?.Response.Head.Rules.For(ask, now) == Usability.Fresh;
            if (step == Step.SiblingLookup && !fresh)
                return default;
            var answer = _cache.Handle(
                new Visit(
                    new Request(found?.Key ?? ask.Resource.KeyFor(ask.IsSecure), found?.Response.Size ?? 0, now),
                    _cache.Spec.Id,
                    step
                )
            );
            if (step == Step.Lookup)
                _gauge.Count(1, fresh ? 1 : 0);
            return (answer with { Hit = fresh }, found?.Response);
        }
    }

    /// <summary>Takes a step of the way down; only <see cref="Step.Store"/> needs the body. Returns the victims for the parent.</summary>
    public List<(int Cache, Response Copy)> Reply(Step step, float hint, ResponseHead head, Body? body, double now)
    {
        lock (_gate)
        {
            var key = KeyOf(head);
            var response = body is null ? null : new Response(head, body);
            var held = _byKey.GetValueOrDefault(key)?.Response;

            // Under the lock, so that a purge either condemns the copy or comes after it and removes it.
            if (
                step == Step.Store
                && (
                    response is null
                    || _purges.IsPurged(head, now)
                    || held?.Head.Exchange.Answered > head.Exchange.Answered
                )
            )
                step = Step.Hint;
            if (step == Step.Store && held is not null && held.Size != response!.Size)
                _cache.Remove(key);

            _cache.Handle(
                new Visit(
                    new Request(key, response?.Size ?? 1, now),
                    _cache.Spec.Id,
                    step,
                    double.PositiveInfinity,
                    hint
                )
            );
            if (step == Step.Store && _cache.Store.Find(key) >= 0)
                Link(key, response!);

            List<(int, Response)> victims =
            [
                .. _cache.Victims.Select(victim => (victim.Cache, _justRemoved[victim.Request.Key])),
            ];
            _cache.Victims.Clear();
            _justRemoved.Clear();
            return victims;
        }
    }

    /// <summary>Null removes everything.</summary>
    public int Remove(Purge? purge)
    {
        lock (_gate)
        {
            var doomed = (purge is { IsPrefix: false } ? VariantsOf(purge.Resource.Key) : _byKey.Values)
                .Where(variant => purge?.Matches(variant.Response.Head.Resource) ?? true)
                .ToList();
            doomed.ForEach(variant => _cache.Remove(variant.Key));
            _justRemoved.Clear();
            return doomed.Count;
        }
    }

    public (int Cache, long First, DigestUpdate[] Updates) TakeDigestUpdates()
    {
        lock (_gate)
        {
            var news = (_cache.Spec.Id, _digestsTaken, Updates: _cache.DigestUpdates.ToArray());
            _digestsTaken += news.Updates.Length;
            _cache.DigestUpdates.Clear();
            return news;
        }
    }

    public (int Cache, long First, DigestUpdate[] Updates) WholeDigest()
    {
        lock (_gate)
            return (_cache.Spec.Id, _digestsTaken + _cache.DigestUpdates.Count, [_cache.DigestSnapshot()]);
    }

    public void Dispose() => _gauge.Dispose();

    private static ulong KeyOf(ResponseHead head) =>
        head.Selectors.Aggregate(head.Resource.KeyFor(head.IsSecure), (key, value) =>
            SplitMix.Hash(key, value is null ? 0 : XxHash3.HashToUInt64(MemoryMarshal.AsBytes(value.AsSpan())))
        );

    // Keys are hashes, and a client could craft two URLs with one. Only the head itself says what a copy answers.
    private Variant? Find(CacheRequest ask)
    {
        var variant = _newestByResource.GetValueOrDefault(ask.Resource.Key);
        while (variant is not null && !variant.Response.Head.Selects(ask))
            variant = variant.Older;
        return variant;
    }

    private IEnumerable<Variant> VariantsOf(ulong resource)
    {
        for (var variant = _newestByResource.GetValueOrDefault(resource); variant is not null; variant = variant.Older)
            yield return variant;
    }

    private void Link(ulong key, Response response)
    {
        Unlink(key);
        var resource = response.Head.Resource.Key;
        var variant =
            _byKey[key] =
            _newestByResource[resource] =
                new Variant(key, response) { Older = _newestByResource.GetValueOrDefault(resource) };
        if (variant.Older is not null && VariantsOf(resource).ElementAtOrDefault(MostVariants) is { } oldest)
            _cache.Remove(oldest.Key);
    }

    private void Unlink(ulong key)
    {
        if (!_byKey.Remove(key, out var variant))
            return;
        _justRemoved[key] = variant.Response;
        var resource = variant.Response.Head.Resource.Key;
        if (_newestByResource[resource] != variant)
            VariantsOf(resource).First(newer => newer.Older == variant).Older = variant.Older;
        else if (variant.Older is null)
            _newestByResource.Remove(resource);
        else
            _newestByResource[resource] = variant.Older;
    }

    private sealed class Variant(ulong key, Response response)
    {
        public ulong Key => key;

        public Response Response => response;

        public Variant? Older { get; set; }
    }
}
