using Orleans.Placement;
using Orleans.Runtime.Placement;

namespace HierCache.Grains.Spreading;

[GenerateSerializer, Immutable, Alias("spread-placement")]
internal sealed class SpreadPlacement : PlacementStrategy;

/// <summary>Places a grain by its <see cref="SpreadKey"/> or <see cref="PinnedKey"/>. Orleans would favour the caller's silo, and leave a whole tree there.</summary>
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
        var silos = context.GetCompatibleSilos(target).Order().ToList();
        var key = target.GrainIdentity.Key.ToString()!;
        return Task.FromResult(
            PinnedKey.SiloOf(key) is not { } own ? silos[SpreadKey.Parse(key).SiloIndex(silos.Count)]
            : silos.Contains(own) ? own
            : throw new SiloUnavailableException($"silo {own.Endpoint} is not in the cluster")
        );
    }
}
