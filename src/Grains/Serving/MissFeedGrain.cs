using HierCache.Grains.Streaming;
using HierCache.Proxy.Messages;
using Orleans.Streams.Core;

namespace HierCache.Grains.Serving;

/// <summary>Counts origin fetches by URL, for all silos. Counts halve every minute, so they show what is missed lately.</summary>
[ImplicitStreamSubscription(Protocol.ServingMissStream)]
internal sealed class MissFeedGrain : Grain, IMissFeedGrain, IStreamSubscriptionObserver
{
    public const string Key = "feed";

    private const double HalfLife = 60;
    private const int MostKept = 1000;
    private const int MostShown = 10;

    private List<MissCount> _counts = [];
    private double _countedAt = Clock.Now;

    public Task OnSubscribed(IStreamSubscriptionHandleFactory handleFactory) =>
        handleFactory.Listen<MissCount[]>(news =>
        {
            _counts =
            [
                .. Faded()
                    .Concat(news)
                    .GroupBy(miss => miss.Url, (url, same) => new MissCount(url, same.Sum(miss => miss.Count)))
                    .OrderByDescending(miss => miss.Count)
                    .Take(MostKept),
            ];
            _countedAt = Clock.Now;
            return Task.CompletedTask;
        });

    public Task<MissCount[]> Top() =>
        Task.FromResult(Faded().Take(MostShown).Where(miss => miss.Count >= 0.5).ToArray());

    private IEnumerable<MissCount> Faded() =>
        _counts.Select(miss => miss with { Count = miss.Count * Math.Pow(0.5, (Clock.Now - _countedAt) / HalfLife) });
}
