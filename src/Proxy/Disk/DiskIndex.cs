using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Purging;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Disk;

/// <summary>
/// A replay's <see cref="Caching.Cache"/>, with a <see cref="DiskEntry"/> behind each key. It knows copies by hashes
/// alone, so only a file's head can say what a copy answers. Not thread-safe.
/// </summary>
internal sealed class DiskIndex : IServedContent
{
    private readonly VariantChains _variants = new();

    // Those of all the copies that it has had. A URL can have a key by each.
    private readonly HashSet<UrlRule> _urlRules = [UrlRule.AsAsked];
    private readonly Action<DiskCopy, bool> _onRemoved;
    private SlotArray<DiskEntry> _entries = new();

    // The cache asks about a new copy before it has given it a slot.
    private DiskCopy? _arriving;

    /// <summary><c>onRemoved</c> is told of each copy that leaves, and whether it moves up.</summary>
    public DiskIndex(Design design, int id, Action<DiskCopy, bool> onRemoved)
    {
        _onRemoved = onRemoved;
        Cache = new Cache(design, id, this);
    }

    public Cache Cache { get; }

    public int Count => Cache.Store.Count;

    /// <summary>Every copy has a lower slot than this.</summary>
    public int Slots { get; private set; }

    /// <summary>What an index file needs for these copies.</summary>
    public long RecordBytes { get; private set; }

    public DiskCopy? At(int slot)
    {
        if (slot < 0 || slot >= Slots || _entries[slot].Id == 0)
            return null;
        var row = Cache.Store[slot];
        return new DiskCopy(Cache.Store.KeyAt(slot), row.Size, row.LastUsed, _entries[slot]);
    }

    public DiskCopy? Find(ulong storeKey) => At(Cache.Store.Find(storeKey));

    /// <summary>The copy as it is now. Null if it has left, or has been replaced.</summary>
    public DiskCopy? Find(in DiskCopy copy) => At(SlotOf(copy));

    /// <summary>Negative if the copy has left, or has been replaced.</summary>
    public int SlotOf(in DiskCopy copy) =>
        Cache.Store.Find(copy.StoreKey) is >= 0 and var slot && _entries[slot].Id == copy.Id ? slot : -1;

    /// <summary>The copies that may be meant for a request, the newest first. A HEAD can use a GET's.</summary>
    public List<DiskCopy> CandidatesFor(CacheRequest request)
    {
        var candidates = new List<DiskCopy>(1);
        AddCandidates(candidates, request, isHeadOnly: false);
        if (request.IsHead)
            AddCandidates(candidates, request, isHeadOnly: true);
        candidates.Sort((first, second) => second.Entry.Answered.CompareTo(first.Entry.Answered));
        return candidates;
    }

    public List<DiskCopy> CopiesOf(CacheKey key)
    {
        var slots = Variant
            .BaseKeys(key)
            .SelectMany(baseKey => _variants.All(baseKey).Append(Cache.Store.Find(baseKey)));
        return [.. slots.Select(At).OfType<DiskCopy>()];
    }

    /// <summary>The copies that the purge of a URL takes.</summary>
    public List<DiskCopy> CopiesOf(Purge purge) =>
        [
            .. from rule in _urlRules
            from copy in CopiesOf(purge.KeyUnder(rule))
            where copy.Entry.Shape.Variant.UrlRule == rule
            select copy,
        ];

    /// <summary>
    /// Takes the place of the copy with the same key, if any. Returns whether the policy has kept it.
    /// </summary>
    public bool Store(in DiskCopy copy, float hint = 0)
    {
        // A renewal of the same size keeps its place in the policy.
        if (Find(copy.StoreKey) is { } held && (held.Size != copy.Size || held.Entry.ObjectKey != copy.Entry.ObjectKey))
            Cache.Remove(held.StoreKey);

        _arriving = copy;
        Handle(Step.Store, new Request(copy.StoreKey, copy.Size, copy.LastUsed), hint);
        _arriving = null;

        var slot = Cache.Store.Find(copy.StoreKey);
        if (slot >= 0)
            Occupy(slot, copy.Entry);
        return slot >= 0;
    }

    // The cache is told that no copy expires: a stale one stays, to be revalidated or to stand in for an error.
    public Answer Handle(Step step, in Request request, float hint = 0) =>
        Cache.Handle(new Visit(request, Cache.Spec.Id, step, double.PositiveInfinity, hint));

    public void Expire(in DiskCopy copy, uint time) => _entries[SlotOf(copy)] = copy.Entry with { ExpiredAt = time };

    ulong IServedContent.ObjectKeyOf(ulong key) => Known(key).ObjectKey;

    double IServedContent.FetchSecondsOf(ulong key) => (double)Known(key).FetchSeconds;

    void IServedContent.OnRemoved(ulong key, bool movesUp) => Vacate(Cache.Store.Find(key), movesUp);

    private static ulong BaseKeyOf(in DiskEntry entry) =>
        entry.Shape.Variant.BaseKey(new CacheKey(entry.ObjectKey, Host: "", Target: ""));

    private void AddCandidates(List<DiskCopy> candidates, CacheRequest request, bool isHeadOnly)
    {
        var baseKey = Variant.BaseKey(request.Key, request.IsSecure, isHeadOnly);
        var plainKey = Variant.InPartition(baseKey, request.Partition);
        if (Find(plainKey) is { } plain)
            candidates.Add(plain);
        if (_variants.Newest(baseKey) is not { } newest)
            return;

        var variantKey = _entries[newest].Shape.Variant.StoreKeyFor(request);
        if (variantKey != plainKey && Find(variantKey) is { } variant)
            candidates.Add(variant);
    }

    private DiskEntry Known(ulong storeKey) =>
        _arriving?.StoreKey == storeKey ? _arriving.Value.Entry : _entries[Cache.Store.Find(storeKey)];

    private void Occupy(int slot, in DiskEntry entry)
    {
        if (At(slot) is not null)
            Vacate(slot, movesUp: false);

        _entries[slot] = entry;
        Slots = Math.Max(Slots, slot + 1);
        RecordBytes += entry.RecordBytes;
        _urlRules.Add(entry.Shape.Variant.UrlRule);
        if (!entry.Shape.IsPlain)
            _variants.Add(BaseKeyOf(entry), slot);
    }

    private void Vacate(int slot, bool movesUp)
    {
        var copy = At(slot)!.Value;
        _entries[slot] = default;
        RecordBytes -= copy.Entry.RecordBytes;
        if (!copy.Entry.Shape.IsPlain)
            _variants.Remove(BaseKeyOf(copy.Entry), slot);
        _onRemoved(copy, movesUp);
    }
}
