using HierCache.Grains.Spreading;
using HierCache.Grains.Sweeps;

namespace HierCache.Grains.Status;

[Spread]
internal sealed class SiloProbeGrain(ILocalSiloDetails silo, MemoryBudget budget, CacheGauges gauges, TraceStore shelf)
    : Grain,
        ISiloProbeGrain
{
    public Task<(SiloInfo Silo, CacheInfo[] Caches)> Look(bool withCaches)
    {
        var address = silo.SiloAddress.Endpoint.ToString();
        return Task.FromResult<(SiloInfo, CacheInfo[])>(
            (
                new SiloInfo(
                    address,
                    Answers: true,
                    Environment.ProcessorCount,
                    budget.Limit,
                    budget.Reserved,
                    gauges.Live.Count(),
                    shelf.RunningCells
                ),
                withCaches ? [.. gauges.Live.Select(gauge => gauge.Read(address))] : []
            )
        );
    }
}
