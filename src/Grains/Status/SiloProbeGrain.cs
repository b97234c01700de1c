using HierCache.Grains.Spreading;
using HierCache.Grains.Sweeps;

namespace HierCache.Grains.Status;

[Spread]
internal sealed class SiloProbeGrain(ILocalSiloDetails silo, MemoryBudget budget, CacheGauges gauges, TraceShelf shelf) : Grain, ISiloProbeGrain
{
    public Task<(SiloFacts Silo, CacheFacts[] Caches)> Look(bool withCaches)
    {
        var address = silo.SiloAddress.Endpoint.ToString();
        return Task.FromResult<(SiloFacts, CacheFacts[])>((
            new SiloFacts(address, Answers: true, Environment.ProcessorCount, budget.Limit, budget.Reserved, gauges.Live.Count(), shelf.RunningCells),
            withCaches ? [.. gauges.Live.Select(gauge => gauge.Read(address))] : []));
    }
}
