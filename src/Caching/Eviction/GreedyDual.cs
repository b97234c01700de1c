using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Caching.Eviction;

/// <summary>
/// A use ranks the copy at L + cost/size, where L is the rank of the last victim, so that unused copies fall behind.
/// That is Cao and Irani's GreedyDual-Size. Cherkasova's GDSF multiplies the cost by the copy's uses, and with the size
/// as the cost too it is the LFU-DA of Arlitt, Cherkasova, Dilley, Friedrich and Jin.
/// </summary>
internal sealed class GreedyDual(Store store, bool countsUses, double costOfFetch, double costOfByte)
    : RankedPolicy(store)
{
    private SlotArray<long> _uses = new();
    private double _inflation;

    /// <summary>If set, each copy's own fetch time is its cost.</summary>
    private IServedContent? Measured { get; init; }

    public static PolicyFactory Configure(ISettings settings, bool countsUses)
    {
        var cost = settings.Choice("cost", "1", "bytes", "latency");
        if (cost == "latency")
            settings.Require(Requirement.Links);
        return context => Create(context, countsUses, cost);
    }

    public override void Prefetch(int slot)
    {
        _uses.Prefetch(slot);
        base.Prefetch(slot);
    }

    public override void Add(int slot, in Request request)
    {
        _uses[slot] = 1;
        Ranks.Add(slot, Rank(slot, uses: 1));
    }

    public override void Hit(int slot, in Request request)
    {
        var uses = 1L;
        if (countsUses)
            uses = ++_uses[slot];
        Ranks.Update(slot, Rank(slot, uses));
    }

    public override int Evict(in Request arriving)
    {
        _inflation = Ranks.LowestRank;
        return base.Evict(arriving);
    }

    private static GreedyDual Create(PolicyContext context, bool countsUses, string cost)
    {
        if (cost == "1")
            return new GreedyDual(context.Store, countsUses, costOfFetch: 1, costOfByte: 0);
        if (cost == "bytes")
            return new GreedyDual(context.Store, countsUses, costOfFetch: 0, costOfByte: 1);
        if (context.Content is { } content)
            return new GreedyDual(context.Store, countsUses, costOfFetch: 0, costOfByte: 0) { Measured = content };

        var secondsToConnect = Network.CrossingsToConnect * context.ToOrigin.Delay;
        var secondsPerByte = 1 / context.ToOrigin.Bandwidth;
        return new GreedyDual(context.Store, countsUses, secondsToConnect, secondsPerByte);
    }

    private double Rank(int slot, long uses)
    {
        var cost = Measured is null ? costOfFetch : Measured.FetchSecondsOf(Store.KeyAt(slot));
        return _inflation + (uses * cost / Store[slot].Size) + (uses * costOfByte);
    }
}
