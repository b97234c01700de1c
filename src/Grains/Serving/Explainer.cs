using System.Text.Json;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Keys;

namespace HierCache.Grains.Serving;

/// <summary>Gathers what every silo knows of a URL.</summary>
internal sealed class Explainer(IGrainFactory grains, ISiloStatusOracle membership)
{
    public async Task<Explanation> ExplainAsync(CacheKey key)
    {
        var silos = membership.GetActiveSilos().Order().ToList();
        var calls = silos.ConvertAll(silo =>
            grains.GetGrain<IEdgeHostGrain>(EdgeHostGrain.KeyOn(silo)).Explain(key.Host, key.Target)
        );

        // A silo that fails, for whatever cause, is named in the answer.
        await ((Task)Task.WhenAll(calls)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var unreached = silos
            .Where((_, index) => !calls[index].IsCompletedSuccessfully)
            .Select(silo => $"{silo.Endpoint}");
        var answers = calls.Where(call => call.IsCompletedSuccessfully).Select(call => call.Result).OfType<string>();
        return Explanation.Merge(
            key,
            [.. answers.Select(json => JsonSerializer.Deserialize<Explanation>(json)!)],
            [.. unreached]
        );
    }
}
