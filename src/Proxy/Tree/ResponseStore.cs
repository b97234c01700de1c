using HierCache.Caching;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Tree;

/// <summary>A replay's <see cref="Caching.Cache"/>, with a real response behind each key. Not thread-safe.</summary>
internal sealed class ResponseStore : IServedContent
{
    // Enough for any policy to tell a copy that is in use from one that is not.
    private const int MaxHitsReplayed = 3;

    private readonly VariantIndex _variants = new();
    private StoredResponse?[] _slots = new StoredResponse?[16];
    private List<Departure>? _departures;

    // The cache asks about a new copy before it has given it a slot.
    private StoredResponse? _arriving;

    public ResponseStore(Design design, int id) => Cache = new Cache(design, id, this);

    public Cache Cache { get; }

    public TagIndex Tags { get; } = new();

    /// <summary>The copies by slot. A larger array takes its place when the store grows.</summary>
    public StoredResponse?[] Slots => _slots;

    /// <summary>The newest copy that is meant for the request, fresh or not. A HEAD can use a GET's.</summary>
    public StoredResponse? Find(CacheRequest request)
    {
        var whole = Find(request, isHeadOnly: false);
        return request.IsHead ? NewerOf(whole, Find(request, isHeadOnly: true)) : whole;
    }

    /// <summary>The copy that this response would replace.</summary>
    public StoredResponse? Find(ResponseHead head) => Find(head.Variant.StoreKey(head.Key));

    public StoredResponse? Find(ulong storeKey)
    {
        var slot = Cache.Store.Find(storeKey);
        return slot < 0 ? null : _slots[slot];
    }

    public List<StoredResponse> CopiesOf(CacheKey key)
    {
        var candidates = Variant.BaseKeys(key).SelectMany(baseKey => _variants.All(baseKey).Append(Find(baseKey)));
        return [.. candidates.OfType<StoredResponse>().Where(copy => copy.Head.Key == key)];
    }

    /// <summary>Tells the placement and the policy of a request, and of the copy that it found, if any.</summary>
    public Answer LookUp(CacheRequest request, StoredResponse? copy)
    {
        copy?.CountHit(request.Time);
        return Cache.HandleLookup(new Request(request.Key.Hash, copy?.Size ?? 0, request.Time), copy?.Slot ?? -1);
    }

    public Answer LendToSibling(CacheRequest request, StoredResponse copy)
    {
        copy.CountHit(request.Time);
        var lookup = new Request(copy.StoreKey, copy.Size, request.Time);
        return Cache.Handle(new Visit(lookup, Cache.Spec.Id, Step.SiblingLookup));
    }

    /// <summary>Returns whether it now holds the response, or a newer one.</summary>
    public bool Apply(in CacheUpdate update)
    {
        var held = Find(update.Head);
        var isOutdated = IsOutdated(update.Head, held);
        if (update.Step == Step.Store && !isOutdated)
        {
            var use = new CopyUse(held?.Use.Hits ?? 0, update.Time);
            return Store(new StoredResponse(update.Head, update.Body!) { Use = use }, held, update);
        }

        // A newer copy is neither replaced nor removed. Being offered again still counts as a use of it.
        var step = isOutdated && update.Step == Step.Remove ? Step.Hint : update.Step;
        Handle(step, update.Head.Variant.StoreKey(update.Head.Key), held?.Size ?? 0, update);
        return update.Step == Step.Store;
    }

    /// <summary>Whether it could adopt this response without evicting any, or losing a copy that is as new.</summary>
    public bool HasRoomFor(ResponseHead head, long bodyLength)
    {
        var held = Find(head);
        if (held?.Head.Exchange.Answered >= head.Exchange.Answered)
            return false;
        return Cache.Store.HasRoomFor(head.Overhead + bodyLength, freed: held?.Size);
    }

    /// <summary>Takes a copy from another store, and tells the policy if it was in use there.</summary>
    public void Adopt(StoredResponse copy, double now)
    {
        if (!Store(copy, Find(copy.Head), new CacheUpdate(Step.Store, copy.Head, copy.Body, now)))
            return;

        for (var hit = 0; hit < Math.Min(copy.Use.Hits, MaxHitsReplayed); hit++)
            Cache.Store.Use(copy.Slot, new Request(copy.StoreKey, copy.Size, now));
    }

    /// <summary>False if the copy has left already.</summary>
    public bool Remove(StoredResponse copy)
    {
        if (Find(copy.StoreKey) != copy)
            return false;
        Cache.Remove(copy.StoreKey);
        return true;
    }

    /// <summary>The copies that have left since the last call, or null. The caller releases their bodies.</summary>
    public List<Departure>? TakeDepartures()
    {
        var departures = _departures;
        _departures = null;
        return departures;
    }

    ulong IServedContent.ObjectKeyOf(ulong key) => Known(key).Head.Key.Hash;

    double IServedContent.FetchSecondsOf(ulong key) => Known(key).Head.FetchSeconds;

    void IServedContent.OnRemoved(ulong key, bool movesUp) => Vacate(Cache.Store.Find(key), movesUp);

    // A copy that was invalidated or made stale gives way to any other, in case its time came from a clock that has
    // since been set back.
    private static bool IsOutdated(ResponseHead head, StoredResponse? held) =>
        held?.Head.Exchange is { IsInvalidated: false, ExpiredAt: null } exchange
        && exchange.Answered > head.Exchange.Answered;

    private static StoredResponse? NewerOf(StoredResponse? first, StoredResponse? second) =>
        first is null || second?.Head.Exchange.Answered > first.Head.Exchange.Answered ? second : first;

    private StoredResponse? Find(CacheRequest request, bool isHeadOnly)
    {
        var baseKey = Variant.BaseKey(request.Key, request.IsSecure, isHeadOnly);
        var plain = FindAnswer(Variant.InPartition(baseKey, request.Partition), request);
        if (_variants.Newest(baseKey) is not { } newest)
            return plain;
        return NewerOf(FindAnswer(newest.Head.Variant.StoreKeyFor(request), request), plain);
    }

    // Keys are hashes, and a client could craft two URLs with one. Only the head itself says what a copy answers.
    private StoredResponse? FindAnswer(ulong storeKey, CacheRequest request) =>
        Find(storeKey) is { } copy && copy.Head.Answers(request) ? copy : null;

    private StoredResponse Known(ulong storeKey) => _arriving?.StoreKey == storeKey ? _arriving : Find(storeKey)!;

    private bool Store(StoredResponse copy, StoredResponse? held, in CacheUpdate update)
    {
        // A renewal of the same size keeps its place in the policy.
        if (held is not null && (held.Size != copy.Size || held.Head.Key != copy.Head.Key))
            Cache.Remove(held.StoreKey);

        _arriving = copy;
        Handle(Step.Store, copy.StoreKey, copy.Size, update);
        _arriving = null;

        var slot = Cache.Store.Find(copy.StoreKey);
        if (slot >= 0)
            Occupy(slot, copy);
        return slot >= 0;
    }

    // The cache is told that no copy expires: a stale one stays, to be revalidated or to stand in for an error.
    private void Handle(Step step, ulong storeKey, long size, in CacheUpdate update)
    {
        var request = new Request(storeKey, size, update.Time);
        Cache.Handle(new Visit(request, Cache.Spec.Id, step, double.PositiveInfinity, update.Hint));
    }

    private void Occupy(int slot, StoredResponse copy)
    {
        if (slot >= _slots.Length)
            Array.Resize(ref _slots, 2 * slot);
        if (_slots[slot] is not null)
            Vacate(slot, movesUp: false);

        copy.Body.AddToCache();
        copy.Slot = slot;
        _slots[slot] = copy;
        _variants.Add(copy);
        Tags.Add(copy);
    }

    private void Vacate(int slot, bool movesUp)
    {
        var copy = _slots[slot]!;
        _slots[slot] = null;
        _variants.Remove(copy);
        Tags.Remove(copy);
        _departures ??= [];
        _departures.Add(new Departure(copy, movesUp));
    }
}
