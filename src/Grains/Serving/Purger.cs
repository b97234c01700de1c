using HierCache.Proxy.Keys;
using HierCache.Proxy.Purging;
using Microsoft.Extensions.Logging;

namespace HierCache.Grains.Serving;

/// <summary>Takes a purge to every silo by a call. A stream could lose it.</summary>
internal sealed class Purger(IGrainFactory grains, ISiloStatusOracle membership, PurgeLog purges, ILogger<Purger> log)
    : IPurger
{
    public async Task<PurgeResult> PurgeAsync(CacheKey key, bool isPrefix)
    {
        var order = new PurgeOrder(key.Host, key.Target, isPrefix, purges.NextNumber());
        var silos = membership.GetActiveSilos().Union([membership.SiloAddress]).ToList();
        var removed = await Task.WhenAll(silos.Select(silo => TryPurgeAsync(silo, order, key)));
        var unreached = silos.Where((_, index) => removed[index] is null).Select(silo => $"{silo.Endpoint}");
        return new PurgeResult(removed.Sum() ?? 0, silos.Count, [.. unreached]);
    }

    private async Task<int?> TryPurgeAsync(SiloAddress silo, PurgeOrder order, CacheKey key)
    {
        try
        {
            return await grains.GetGrain<IEdgeHostGrain>(EdgeHostGrain.KeyOn(silo)).Purge(order);
        }
        catch (Exception error) when (SiloFailure.Is(error))
        {
            log.PurgeUnconfirmed(silo.Endpoint, key.WithoutQuery(), error.Message);
            return null;
        }
    }
}
