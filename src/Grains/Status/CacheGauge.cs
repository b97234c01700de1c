using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using HierCache.Caching;
using HierCache.Proxy.Storage;

namespace HierCache.Grains.Status;

/// <summary>One cache's live figures. Its owner writes them, and any thread may read a slightly old view.</summary>
internal sealed class CacheGauge(CacheGauges gauges, string run, string mode, string level, Cache cache) : ICacheGauge
{
    private const int SampleMilliseconds = 1000;

    private (long At, long Requests) _older = (Environment.TickCount64, 0);
    private (long At, long Requests) _newer = (Environment.TickCount64, 0);

    public string Mode => mode;

    public Cache Cache => cache;

    public long Requests { get; private set; }

    public long Hits { get; private set; }

    public void Count(long requests, long hits)
    {
        if (Environment.TickCount64 is var now && now - _newer.At >= SampleMilliseconds)
            (_older, _newer) = (_newer, (now, Requests));
        Requests = Requests + requests;
        Hits = Hits + hits;
    }

    public CacheInfo Read(string silo)
    {
        var counts = cache.Counts;
        var capacity = cache.Store.Capacity;
        var now = Environment.TickCount64;
        var rate =
            now - _newer.At > 3 * SampleMilliseconds
                ? 0
                : 1000.0 * (Requests - _older.Requests) / Math.Max(1, now - _older.At);
        return new CacheInfo(
            run,
            mode,
            cache.Spec.Id,
            cache.Spec.Name,
            level,
            silo,
            Requests,
            rate,
            Requests == 0 ? 0 : (double)Hits / Requests,
            counts.Held.Requests,
            counts.Held.Bytes,
            capacity.IsUnlimited || capacity.Amount == 0 ? null : 1 - ((double)cache.Store.Room / capacity.Amount),
            counts.Evictions == 0 ? null : counts.IdleSeconds / counts.Evictions
        );
    }

    public void Dispose() => gauges.Remove(this);
}

/// <summary>The caches on this silo, for the live page and for metrics. Labels are only mode and depth, so their number is bounded.</summary>
internal sealed class CacheGauges
{
    public const string MeterName = "HierCache";

    private readonly ConcurrentDictionary<CacheGauge, bool> _live = [];

    // A counter must not fall when a run ends.
    private readonly Dictionary<(string Mode, int Level), (long Requests, long Hits)> _gone = [];

    public CacheGauges(IMeterFactory meters, MemoryBudget budget)
    {
        var meter = meters.Create(MeterName);
        meter.CreateObservableCounter(
            "hiercache.cache.requests",
            () => Measure(gauge => gauge.Requests, gone => gone.Requests),
            description: "Requests that caches were asked."
        );
        meter.CreateObservableCounter(
            "hiercache.cache.hits",
            () => Measure(gauge => gauge.Hits, gone => gone.Hits),
            description: "Requests that caches found."
        );
        meter.CreateObservableGauge(
            "hiercache.cache.objects",
            () => Measure(gauge => gauge.Cache.Store.Count, _ => 0),
            description: "Objects held."
        );
        meter.CreateObservableGauge(
            "hiercache.cache.held",
            () => Measure(gauge => gauge.Cache.Store.Bytes, _ => 0),
            "By",
            "Bytes held."
        );
        meter.CreateObservableGauge("hiercache.caches", () => _live.Count, description: "Caches on this silo.");
        meter.CreateObservableGauge(
            "hiercache.memory.reserved",
            () => budget.Reserved,
            "By",
            "The part of the memory budget that runs hold."
        );
    }

    public IEnumerable<CacheGauge> Live => _live.Keys;

    public CacheGauge Add(string run, string mode, Design design, Cache cache)
    {
        var gauge = new CacheGauge(this, run, mode, design.Tree.Levels[cache.Spec.Level].Name, cache);
        _live[gauge] = true;
        return gauge;
    }

    public void Remove(CacheGauge gauge)
    {
        lock (_gone)
        {
            var key = (gauge.Mode, gauge.Cache.Spec.Level);
            if (_live.TryRemove(gauge, out _))
                _gone[key] = (
                    _gone.GetValueOrDefault(key).Requests + gauge.Requests,
                    _gone.GetValueOrDefault(key).Hits + gauge.Hits
                );
        }
    }

    private List<Measurement<long>> Measure(Func<CacheGauge, long> live, Func<(long Requests, long Hits), long> gone)
    {
        lock (_gone)
        {
            return
            [
                .. Live.Select(gauge => (Key: (gauge.Mode, gauge.Cache.Spec.Level), Value: live(gauge)))
                    .Concat(_gone.Select(entry => (entry.Key, Value: gone(entry.Value))))
                    .GroupBy(entry => entry.Key)
                    .Select(same => new Measurement<long>(
                        same.Sum(entry => entry.Value),
                        new("mode", same.Key.Mode),
                        new("level", same.Key.Level)
                    )),
            ];
        }
    }
}
