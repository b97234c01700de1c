using System.Runtime.CompilerServices;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Eviction;
using HierCache.Caching.Freshness;
using HierCache.Caching.Placement;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Caching;

/// <summary>One cache: its store and its share of the placement. It calls no other cache. Not thread-safe.</summary>
internal sealed class Cache : IEvictionListener
{
    private const int NoSlot = -1;
    private const int StaleSlot = -2;

    private readonly Design _design;
    private readonly IServedContent? _content;
    private readonly LocalPlacement? _localPlacement;
    private readonly DigestWriter? _digest;
    private readonly Doorkeeper? _doorkeeper;
    private readonly bool _movesVictimsUp;
    private readonly bool _isPlain;
    private PlacementObserver? _observer;
    private CacheCounts _counts;

    // Each copy's Ttl.Version. Only a workload that has lifetimes fills it.
    private SlotArray<byte> _versions = new();

    /// <summary>A replay has no <paramref name="content"/>.</summary>
    public Cache(Design design, int id, IServedContent? content = null)
    {
        _design = design;
        _content = content;
        Spec = design.Tree.Caches[id];
        _localPlacement = design.Placement as LocalPlacement;
        _movesVictimsUp = design.Placement.MovesVictimsUp && Spec.Parent != CacheSpec.Origin;
        Store = new Store(content is null ? Spec.Settings.ModelledCapacity : Spec.Settings.Capacity, CreatePolicy);

        var missesNeeded = Spec.Settings.Admit.Requests;
        if (missesNeeded > 1)
            _doorkeeper = new Doorkeeper(Store, missesNeeded);

        // In a named tree, a cache that lists no siblings may still be listed by others.
        var mayBeSibling = design.Tree.IsNamed || design.SiblingGroupOf(id) is not null;
        if (mayBeSibling && Spec.Settings.Cooperation is { Lookup: Lookup.Digest } cooperation)
            _digest = new DigestWriter(Store, cooperation.Digest, ObjectKeyOf);

        _isPlain = design.IsPlain && content is null && _doorkeeper is null && _digest is null;
    }

    public CacheSpec Spec { get; }

    public Store Store { get; }

    /// <summary>Evicted copies on their way to the parent, until the engine takes them.</summary>
    public Queue<Visit> Victims { get; } = [];

    /// <summary>Published digest updates, until the engine takes them.</summary>
    public Queue<DigestUpdate> DigestUpdates { get; } = [];

    public bool PublishesDigests => _digest is not null;

    public CacheCounts Counts => _counts with { Held = new Traffic(Store.Count, Store.Bytes) };

    /// <summary>The objects that it holds or keeps a history of.</summary>
    public int TrackedKeys => Store.TrackedKeys + (_observer?.TrackedKeys ?? 0) + (_doorkeeper?.TrackedKeys ?? 0);

    public void ResetCounts() => _counts = default;

    /// <summary>All that it has published, as one update to an empty digest.</summary>
    public DigestUpdate DigestSnapshot() => _digest!.Snapshot();

    /// <summary>
    /// Looks the request up, and on a miss stores a copy at once. Returns whether it was a hit. Only for designs that
    /// need no coordination.
    /// </summary>
    /// <remarks>
    /// This is the fast path beside <see cref="Walk"/> and <see cref="Handle"/>. It applies the same rules through the
    /// same methods, but in one call, with no visits or answers to build and no second search of the store.
    /// </remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool ReplayIndependently(in Request request) =>
        _isPlain && request.Ttl.IsDefault ? ReplayPlainly(request) : ReplayByAllRules(request);

    /// <summary>In a design that <see cref="Design.IsPlain"/>, a fresh copy is a hit, and a miss is stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool ReplayPlainly(in Request request)
    {
        // Another request for the object may have brought a lifetime of its own.
        var slot = Store.Find(request.Key);
        if (slot >= 0 && Store[slot].Expires <= request.Time)
            return ReplayByAllRules(request);

        var traffic = request.Traffic;
        _counts.Requests.Add(traffic);
        if (slot >= 0)
        {
            _counts.SizeChanges += Store[slot].Size == request.Size ? 0 : 1;
            _counts.Hits.Add(traffic);
            Store.Use(slot, request);
            return true;
        }

        _counts.Forwarded.Add(traffic);
        if (Spec.Settings.Admit.Covers(request.Size) && Store.Add(request, double.PositiveInfinity, new Counter(this)))
            _counts.StoredBytes += request.Size;
        return false;
    }

    private bool ReplayByAllRules(in Request request)
    {
        // Only a tree of one level replays purges in this way, so a removal ends here.
        if (request.Ttl.IsRemoval)
        {
            Remove(request.Key);
            return true;
        }

        _counts.CountRequest(request);
        var slot = LookUp(request, out var note, out var passedDoorkeeper);
        if (slot >= 0)
        {
            _counts.CountHit(request);
            return true;
        }

        _counts.CountForwarded(request);
        var admits = Spec.Settings.Admits(passedDoorkeeper, request.Size);
        var keepsCopy = _localPlacement!.KeepsCopy(admits, note);
        if (slot == StaleSlot)
            Insert(request, _design.Lifetime.Expiry(request));
        else if (keepsCopy)
            Add(request, _design.Lifetime.Expiry(request));
        return false;
    }

    /// <summary>Takes one step of a request's walk. The walk counts the traffic.</summary>
    public Answer Handle(in Visit visit)
    {
        var request = visit.Request;
        var answer = default(Answer);
        var victimsBefore = Victims.Count;
        if (visit.Hint != 0)
            _observer?.OnHint(visit.Hint);

        switch (visit.Step)
        {
            case Step.Lookup:
                var slot = LookUp(request, out answer.Note, out answer.Admits);
                answer.IsStale = slot == StaleSlot;
                return WithCopy(answer, slot);
            case Step.SiblingLookup:
                // A sibling's miss must change nothing here, not even remove a stale copy.
                return Holds(request) ? WithCopy(answer, FindFresh(request)) : answer;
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

        answer.Victims = Victims.Count - victimsBefore;
        return answer;
    }

    /// <summary>
    /// A lookup in serving, where HTTP's rules have chosen the copy already. <paramref name="request"/> has the
    /// object's key.
    /// </summary>
    /// <param name="request">What the placement and the doorkeeper see.</param>
    /// <param name="slot">The copy to mark as used, or a negative number for a miss.</param>
    public Answer HandleLookup(in Request request, int slot)
    {
        var note = _observer?.Observe(request) ?? default;
        if (slot >= 0)
            Store.Use(slot, new Request(Store.KeyAt(slot), request.Size, request.Time));
        return new Answer
        {
            Hit = slot >= 0,
            Note = note,
            Admits = PassesDoorkeeper(slot, request.Key),
        };
    }

    /// <summary>Whether it could serve the request. The call changes nothing.</summary>
    public bool Holds(in Request request)
    {
        var slot = Store.Find(request.Key);
        return slot >= 0 && CanServe(slot, request);
    }

    public void Remove(ulong key)
    {
        var slot = Store.Find(key);
        if (slot < 0)
            return;

        _digest?.Removed(key);
        _content?.OnRemoved(key, movesUp: false);
        Store.Remove(slot);
    }

    void IEvictionListener.Evicted(ulong key, in Copy copy, in Request cause)
    {
        _counts.CountEviction(idleSeconds: cause.Time - copy.LastUsed);
        _observer?.Evicted(copy, cause.Time);
        _digest?.Removed(key);
        var movesUp = _movesVictimsUp && copy.Expires > cause.Time;
        if (_content is not null)
            _content.OnRemoved(key, movesUp);
        else if (movesUp)
            MoveUp(key, copy, cause);
    }

    private ulong ObjectKeyOf(ulong key) => _content?.ObjectKeyOf(key) ?? key;

    private void MoveUp(ulong key, in Copy copy, in Request cause)
    {
        var version = _design.Lifetime.HasTtls ? _versions[Store.Find(key)] : 0;
        var victim = new Request(key, copy.Size, cause.Time, cause.Edge, cause.Number)
        {
            Ttl = default(Ttl).AfterPurges(version),
        };
        var receiver = _design.OwnerFor(Spec.Parent, victim);
        Victims.Enqueue(new Visit(victim, receiver, Step.Store, copy.Expires));
    }

    // The placement's observer is made here too, because it may bring an eviction policy of its own.
    private EvictionPolicy CreatePolicy(Store store)
    {
        var random = new SplitMix(_design.Seed, RandomPurpose.Eviction, Spec.Id);
        var context = new PolicyContext(store, random, _design.Tree.ToOrigin(Spec.Id), _content);
        _observer = _design.Placement.CreateObserver(Spec, context);
        if (_observer?.Eviction is { } own)
            return own;
        return store.Capacity.IsUnlimited ? new NoEviction() : Spec.Settings.Policy.Create(context);
    }

    /// <summary>
    /// What a cache does with a request on its way up: the placement observes it, the store is searched, and the
    /// doorkeeper counts a miss. Returns the slot of a usable copy, or a negative number.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int LookUp(in Request request, out PlacementNote note, out bool passedDoorkeeper)
    {
        note = _observer?.Observe(request) ?? default;
        var slot = FindFresh(request);
        passedDoorkeeper = PassesDoorkeeper(slot, request.Key);
        return slot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool PassesDoorkeeper(int slot, ulong key) =>
        slot is >= 0 or StaleSlot || _doorkeeper is null || _doorkeeper.AdmitsAfterMiss(key);

    private Answer WithCopy(Answer answer, int slot) =>
        slot < 0 ? answer : answer with { Hit = true, Expires = Store[slot].Expires };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool CanServe(int slot, in Request request)
    {
        var isRefused = !request.Ttl.IsDefault && (request.Ttl.MustRevalidate || IsPurged(slot, request));
        return Store[slot].Expires > request.Time && !isRefused && HasSizeFor(slot, request);
    }

    private bool IsPurged(int slot, in Request request) => _versions[slot] != request.Ttl.Version;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasSizeFor(int slot, in Request request)
    {
        var size = Store[slot].Size;
        if (size == request.Size || _design.SizeChange == SizeChange.Keep)
            return true;
        return _design.SizeChange == SizeChange.Grow && size > request.Size;
    }

    /// <summary>
    /// Finds a usable copy and marks it as used. A stale or outdated copy is removed, unless the request has a lifetime
    /// of its own: as in serving, a stale one then keeps its place, to be renewed.
    /// </summary>
    private int FindFresh(in Request request)
    {
        var slot = Store.Find(request.Key);
        if (slot < 0)
            return NoSlot;

        ref var copy = ref Store[slot];
        if (copy.Expires <= request.Time)
            _counts.Expired++;
        else if (copy.Size != request.Size)
            _counts.SizeChanges++;

        var canServe = CanServe(slot, request);
        if (!canServe && !CanRenew(slot, request))
        {
            Remove(request.Key);
            return NoSlot;
        }

        Store.Use(slot, request);
        return canServe ? slot : StaleSlot;
    }

    private bool CanRenew(int slot, in Request request) =>
        request.Ttl.IsStored && (request.Ttl.WasPurgedSoftly || !IsPurged(slot, request)) && HasSizeFor(slot, request);

    // The copy may be here already: a stale one, a child's victim, or an object that missed twice in one window.
    private void Insert(in Request request, double expires)
    {
        var slot = Store.Find(request.Key);
        if (slot >= 0 && CanRenew(slot, request))
        {
            Store[slot].Expires = IsPurged(slot, request) ? expires : Math.Max(Store[slot].Expires, expires);
            _versions[slot] = request.Ttl.Version;
        }
        else if (slot < 0 || !CanServe(slot, request))
        {
            Remove(request.Key);
            Add(request, expires);
            return;
        }

        Store.Use(slot, request);
    }

    private void Add(in Request request, double expires)
    {
        var isWorthKeeping = expires > request.Time || request.Ttl.IsStored;
        if (!isWorthKeeping || !Store.Add(request, expires, this))
            return;

        if (_design.Lifetime.HasTtls)
            _versions[Store.Find(request.Key)] = request.Ttl.Version;
        _counts.StoredBytes += request.Size;
        _digest?.Added(request.Key);
    }

    /// <summary>
    /// All that a plain cache does at an eviction. Being a struct, it is compiled into the store's loop.
    /// </summary>
    private readonly struct Counter(Cache cache) : IEvictionListener
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Evicted(ulong key, in Copy copy, in Request cause) =>
            cache._counts.CountEviction(idleSeconds: cause.Time - copy.LastUsed);
    }
}
