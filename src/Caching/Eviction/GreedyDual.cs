using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Caching.Eviction;

/// <summary>
/// A use ranks the copy at L + cost/size, where L is the rank of the last victim, so that copies which are not used sink.
/// That is Cao and Irani's GreedyDual-Size. Cherkasova's GDSF multiplies the cost by the copy's uses, and with the size
/// as the cost too it is the LFU-DA of Arlitt, Cherkasova, Dilley, Friedrich and Jin.
/// </summary>
internal sealed class GreedyDual(Store store, bool countsUses, double costOfFetch, double costOfByte) : RankedPolicy
{
    private SlotArray<long> _uses = new();
    private double _inflation;

    public static PolicyFactory Configure(ISettings settings, bool countsUses)
    {
        var cost = settings.Choice("cost", "1", "bytes", "latency");
        if (cost == "latency")
            settings.Require(Requirement.Links);
        return context =>
            cost switch
            {
                "1" => new GreedyDual(context.Store, countsUses, costOfFetch: 1, costOfByte: 0),
                "bytes" => new GreedyDual(context.Store, countsUses, costOfFetch: 0, costOfByte: 1),
                _ => new GreedyDual(
                    context.Store,
                    countsUses,
                    Network.CrossingsToConnect * context.ToOrigin.Delay,
                    1 / context.ToOrigin.Bandwidth
                ),
            };
    }

    public override void Add(int slot, in Request request)
    {
        _uses[slot] = 1;
        Ranks.Add(slot, Rank(slot, uses: 1));
    }

    public override void Hit(int slot, in Request request) =>
        Ranks.Update(slot, Rank(slot, countsUses ? ++_uses[slot] : 1));

    public override int Evict(in Request arriving)
    {
        _inflation = Ranks.RankOf(Ranks.Lowest);
        return base.Evict(arriving);
    }

    private double Rank(int slot, long uses) =>
        _inflation + (uses * costOfFetch / store[slot].Size) + (uses * costOfByte);
}
