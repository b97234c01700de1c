using HierCache.Caching.Cooperation;
using HierCache.Caching.Eviction;
using HierCache.Caching.Placement;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Caching;

/// <summary>One cache: its store and its share of the placement. It calls no other cache. Not thread-safe.</summary>
internal sealed class Cache : IEvictionListener
{
    private readonly Design _design;
    private readonly LocalPlacement? _localPlacement;
    private readonly DigestWriter? _digest;
    private readonly Doorkeeper? _doorkeeper;
    private readonly bool _movesVictimsUp;
    private PlacementObserver? _observer;
    private CacheCounts _counts;

    public Cache(Design design, int id)
    {
        _design = design;
        Spec = design.Tree.Caches[id];
        _localPlacement = design.Placement as LocalPlacement;
        _movesVictimsUp = design.Placement.MovesVictimsUp && Spec.Parent != CacheSpec.Origin;
        Store = new Store(Spec.Settings.Capacity, store =>
        {
            var context = new PolicyContext(
                store,
                new SplitMix(design.Seed, RandomPurpose.Eviction, id),
                design.Tree.ToOrigin(id)
            );
            _observer = design.Placement.CreateObserver(Spec, context);
            return _observer?.Eviction ?? Spec.Settings.Policy.Create(context);
        });
        _doorkeeper = Spec.Settings.Admit.Requests > 1 ? new Doorkeeper(Store, Spec.Settings.Admit.Requests) : null;
        if (
            Spec.Settings.Cooperation is { Lookup: Lookup.Digest } cooperation
            && (design.Tree.IsNamed || design.SiblingGroupOf(id) is not null)
        )
            _digest = new DigestWriter(Store, cooperation.Digest);
    }

    public CacheSpec Spec { get; }

    public Store Store { get; }

    /// <summary>Evicted copies on their way to the parent, until the engine takes them.</summary>
    public Queue<Visit> Victims { get; } = [];

    /// <summary>Published digest updates, until the engine takes them.</summary>
    public Queue<DigestUpdate> DigestUpdates { get; } = [];

    /// <summary>Told each key that leaves the store, for whatever cause.</summary>
    public Action<ulong>? Removed { get; init; }

    public bool PublishesDigests => _digest is not null;

    public CacheCounts Counts => _counts with { Held = new Traffic(Store.Count, Store.Bytes) };

    /// <summary>The objects that it holds or keeps a history of.</summary>
    public int TrackedKeys => Store.TrackedKeys + (_observer?.TrackedKeys ?? 0) + (_doorkeeper?.TrackedKeys ?? 0);

    public void ResetCounts() => _counts = default;

    /// <summary>All that it has published, as one update to an empty digest.</summary>
    public DigestUpdate DigestSnapshot() => _digest!.Snapshot();

    /// <summary>Looks, and on a miss keeps a copy at once. Only for designs that need no answers.</summary>
    public bool ReplayIndependently(in Request request)
    {
        var note = _observer?.Observe(request) ?? default;
        _counts.Requests.Add(request.Size);
        if (FindFresh(request) >= 0)
        {
            _counts.Hits.Add(request.Size);
            return true;
        }

        _counts.Forwarded.Add(request.Size);
        if (AdmitsAfterMiss(request) && Spec.Settings.AdmitsSize(request.Size) && _localPlacement!.Stores(note))
            Add(request, _design.Lifetime.Expiry(request));
        return false;
    }

    /// <summary>Takes one step of a request's walk. The walk counts the traffic.</summary>
    public Answer Handle(in Visit visit)
    {
        var request = visit.Request;
        var answer = default(Answer);
        var victims = Victims.Count;
        if (visit.Hint != 0)
            _observer?.OnHint(visit.Hint);

        switch (visit.Step)
        {
            case Step.Lookup:
                answer.Note = _observer?.Observe(request) ?? default;
                var slot = FindFresh(request);
                answer.Admits = slot >= 0 || AdmitsAfterMiss(request);
                return With(answer, slot);
            case Step.SiblingLookup:
                return With(answer, Holds(request) ? FindFresh(request) : -1);
            case Step.Store when Spec.Settings.AdmitsSize(request.Size):
                Insert(request, visit.Expires);
                break;
            case Step.Remove:
                Remove(request.Key);
                break;
        }

        if (_digest?.Publish() is { } update)
        {
            DigestUpdates.Enqueue(update);
            answer.Published = true;
        }

        answer.Victims = Victims.Count - victims;
        return answer;
    }

    /// <summary>Whether it could serve the request. Asking changes nothing.</summary>
    public bool Holds(in Request request) =>
        Store.Find(request.Key) is >= 0 and var slot && Serves(Store[slot], request);

    public void Remove(ulong key)
    {
        if (Store.Find(key) is >= 0 and var slot)
        {
            _digest?.Removed(key);
            Removed?.Invoke(key);
            Store.Remove(slot);
        }
    }

    void IEvictionListener.Evicted(ulong key, in Copy copy, in Request cause)
    {
        _counts.Evictions++;
        _counts.IdleSeconds += cause.Time - copy.LastUsed;
        _observer?.Evicted(copy, cause.Time);
        _digest?.Removed(key);
        Removed?.Invoke(key);
        if (_movesVictimsUp && copy.Expires > cause.Time)
        {
            var victim = new Request(key, copy.Size, cause.Time, cause.Edge, cause.Number);
            Victims.Enqueue(new Visit(victim, _design.OwnerFor(Spec.Parent, victim), Step.Store, copy.Expires));
        }
    }

    private bool AdmitsAfterMiss(in Request request) => _doorkeeper?.AdmitsAfterMiss(request.Key) ?? true;

    private Answer With(Answer answer, int slot) =>
        slot < 0 ? answer : answer with { Hit = true, Expires = Store[slot].Expires };

    private bool Serves(in Copy copy, in Request request) =>
        copy.Expires > request.Time && (copy.Size == request.Size || !_design.RefetchOnSizeChange);

    private int FindFresh(in Request request)
    {
        var slot = Store.Find(request.Key);
        if (slot < 0)
            return slot;

        ref var copy = ref Store[slot];
        if (copy.Expires <= request.Time)
            _counts.Expired++;
        else if (copy.Size != request.Size)
            _counts.SizeChanges++;
        if (!Serves(copy, request))
        {
            Remove(request.Key);
            return -1;
        }

        Store.Use(slot, request);
        return slot;
    }

    // The copy may be here already: a child's victim, or an object that missed twice in one window.
    private void Insert(in Request request, double expires)
    {
        if (Store.Find(request.Key) is >= 0 and var slot && Serves(Store[slot], request))
        {
            Store.Use(slot, request);
            return;
        }

        Remove(request.Key);
        Add(request, expires);
    }

    private void Add(in Request request, double expires)
    {
        if (expires > request.Time && Store.Add(request, expires, this))
            _digest?.Added(request.Key);
    }
}
