using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// LFU in which old popularity fades: counts are capped, and all are halved whenever their mean passes a limit.
/// It is the LFU-Aging of Williamson, "On Filter Effects in Web Caching Hierarchies".
/// </summary>
internal sealed class LfuAging : RankedPolicy
{
    private readonly double _maxMean;
    private readonly int _maxCount;
    private readonly Func<double, double> _halve;
    private double _total;

    private LfuAging(Store store, double maxMean, int maxCount)
        : base(store)
    {
        _maxMean = maxMean;
        _maxCount = maxCount;

        // The delegate is made once, so that a hit allocates nothing.
        _halve = Halve;
    }

    public static PolicyFactory Configure(ISettings settings)
    {
        var maxMean = settings.Number("maxMean", 10, min: 2, max: 1e9);
        var maxCount = settings.Count("maxCount", 100, min: 2, max: int.MaxValue);
        return context => new LfuAging(context.Store, maxMean, maxCount);
    }

    public override void Add(int slot, in Request request)
    {
        Ranks.Add(slot, 1);
        _total++;
    }

    public override void Hit(int slot, in Request request)
    {
        var count = Ranks.RankOf(slot);
        var raised = Math.Min(count + 1, _maxCount);
        Ranks.Update(slot, raised);
        _total += raised - count;

        // Halving takes linear time, but removes counts that took as many hits to gather.
        if (_total > _maxMean * Ranks.Count)
            Ranks.Rerank(_halve);
    }

    public override void Remove(int slot)
    {
        _total -= Ranks.RankOf(slot);
        base.Remove(slot);
    }

    private double Halve(double count)
    {
        var half = Math.Ceiling(count / 2);
        _total -= count - half;
        return half;
    }
}
