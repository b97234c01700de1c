using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace HierCache.Grains.Spreading;

/// <summary>
/// Places a grain by its <see cref="SpreadKey"/> or <see cref="PinnedKey"/>. Orleans' default would favour the caller's
/// silo, and leave a whole tree there.
/// </summary>
[GenerateSerializer, Immutable, Alias("spread-placement")]
internal sealed class SpreadPlacement : PlacementStrategy;

/// <summary>Gives a grain class the <see cref="SpreadPlacement"/>.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class SpreadAttribute() : PlacementAttribute(new SpreadPlacement());

internal sealed class SpreadDirector : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(
        PlacementStrategy strategy,
        PlacementTarget target,
        IPlacementContext context
    )
    {
        // Sorted, so that every silo makes the same choice.
        var silos = context.GetCompatibleSilos(target).Order().ToList();
        var key = target.GrainIdentity.Key.ToString()!;
        return Task.FromResult(ChooseSilo(key, silos));
    }

    private static SiloAddress ChooseSilo(string key, List<SiloAddress> silos)
    {
        var pinned = PinnedKey.SiloOf(key);
        if (pinned is null)
            return silos[SpreadKey.Parse(key).SiloIndex(silos.Count)];

        if (!silos.Contains(pinned))
            throw new SiloUnavailableException($"silo {pinned.Endpoint} is not in the cluster");
        return pinned;
    }
}
