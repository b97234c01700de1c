using HierCache.Grains.Replay;
using HierCache.Grains.Spreading;
using HierCache.Grains.Sweeps;

namespace HierCache.Grains.Status;

[Spread]
internal sealed class SiloProbeGrain(ILocalSiloDetails silo, MemoryBudget budget, RunCatalog runs, TraceShelf shelf) : Grain, ISiloProbeGrain
{
    /// <summary>One probe for each active silo.</summary>
    public static async Task<SiloFacts[]> LookAtAllAsync(IGrainFactory grains)
    {
        var (silos, family) = ((await grains.GetGrain<IManagementGrain>(0).GetHosts(onlyActive: true)).Count, SpreadKey.NewFamily());
        var facts = await Task.WhenAll(Enumerable.Range(0, silos).Select(index => grains.GetGrain<ISiloProbeGrain>(new SpreadKey(family, index, silos, "probe").ToString()).Look()));
        return [.. facts.DistinctBy(found => found.Address).OrderBy(found => found.Address, StringComparer.Ordinal)];
    }

    public Task<SiloFacts> Look()
    {
        DeactivateOnIdle();
        return Task.FromResult(new SiloFacts(silo.SiloAddress.Endpoint.ToString(), Environment.ProcessorCount, budget.Limit, budget.Reserved, runs.Ids, shelf.RunningCells));
    }
}
