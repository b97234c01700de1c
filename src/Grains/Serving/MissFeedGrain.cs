using HierCache.Grains.Streaming;
using Orleans.Streams.Core;

namespace HierCache.Grains.Serving;

/// <summary>
/// Counts origin fetches by URL, for all silos. Counts halve every minute, so they show what is missed lately.
/// </summary>
[GrainType("missfeed"), ImplicitStreamSubscription(Protocol.ServingMissStream)]
internal sealed class MissFeedGrain(TimeProvider time) : Grain, IMissFeedGrain, IStreamSubscriptionObserver
{
    public const string Key = "feed";

    private const int MaxKept = 1000;
    private const int MaxShown = 10;
    private const double MinShownCount = 0.5;
    private static readonly TimeSpan HalfLife = TimeSpan.FromMinutes(1);

    private List<MissCount> _counts = [];
    private long _countedAt = time.GetTimestamp();

    public Task OnSubscribed(IStreamSubscriptionHandleFactory handleFactory) => handleFactory.Listen<MissCount[]>(Add);

    public Task<MissCount[]> Top() =>
        Task.FromResult(Decayed().Take(MaxShown).Where(miss => miss.Count >= MinShownCount).ToArray());

    private Task Add(MissCount[] misses)
    {
        var byUrl = Decayed().Concat(misses).GroupBy(miss => miss.Url, miss => miss.Count);
        var sums = byUrl.Select(counts => new MissCount(counts.Key, counts.Sum()));
        _counts = [.. sums.OrderByDescending(miss => miss.Count).Take(MaxKept)];
        _countedAt = time.GetTimestamp();
        return Task.CompletedTask;
    }

    private IEnumerable<MissCount> Decayed()
    {
        var weight = Math.Pow(0.5, time.GetElapsedTime(_countedAt) / HalfLife);
        return _counts.Select(miss => miss with { Count = miss.Count * weight });
    }
}
