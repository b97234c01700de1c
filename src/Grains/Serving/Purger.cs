using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;

namespace HierCache.Grains.Serving;

/// <summary>Takes a purge to every silo by a call. A stream could lose it.</summary>
internal sealed class Purger(IGrainFactory grains, ISiloStatusOracle membership, PurgeLog log) : IPurger
{
    public async Task<PurgeResult> PurgeAsync(Resource resource, bool isPrefix)
    {
        var order = new PurgeOrder(resource.Host, resource.Target, isPrefix, log.NextNumber(Clock.Now));
        var answers = await Task.WhenAll(
            membership
                .GetActiveSilos()
                .Union([membership.SiloAddress])
                .Select(async silo =>
                {
                    try
                    {
                        return (
                            Silo: silo,
                            Removed: await grains.GetGrain<IEdgeHostGrain>(EdgeHostGrain.KeyOn(silo)).Purge(order)
                        );
                    }
                    catch (Exception error)
                        when (error is OrleansException or TimeoutException or OperationCanceledException)
                    {
                        return (Silo: silo, Removed: (int?)null);
                    }
                })
        );
        return new PurgeResult(
            answers.Sum(answer => answer.Removed ?? 0),
            answers.Length,
            [.. answers.Where(answer => answer.Removed is null).Select(answer => answer.Silo.Endpoint.ToString())]
        );
    }
}
