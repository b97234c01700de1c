using System.Diagnostics.CodeAnalysis;
using Orleans.GrainDirectory;
using Orleans.Metadata;
using Orleans.Runtime.GrainDirectory;

namespace HierCache.Grains.Spreading;

/// <summary>
/// The directory of the grains with a <see cref="PinnedKey"/>, which says where they are, so it keeps nothing. Orleans'
/// own is spread over all silos: a lookup there waits for a frozen silo, and a silo that leaves takes grains on other
/// silos with it.
/// </summary>
internal sealed class PinnedDirectory : IGrainDirectory, IGrainDirectoryResolver
{
    // Not an attribute on the classes: that would go into the cluster's manifest, and a silo of release 0.1 would fail
    // to start for want of this directory.
    private static readonly GrainType[] PinnedTypes =
    [
        .. new[] { "edgehost", "httpcache", "siloprobe" }.Select(GrainType.Create),
    ];

    public bool TryResolveGrainDirectory(
        GrainType grainType,
        GrainProperties? properties,
        [NotNullWhen(true)] out IGrainDirectory? grainDirectory
    )
    {
        grainDirectory = PinnedTypes.Contains(grainType) ? this : null;
        return grainDirectory is not null;
    }

    public Task<GrainAddress?> Lookup(GrainId grainId)
    {
        var silo = PinnedKey.SiloOf(grainId.Key.ToString()!);
        return Task.FromResult<GrainAddress?>(new GrainAddress { GrainId = grainId, SiloAddress = silo });
    }

    public Task<GrainAddress?> Register(GrainAddress address) => Task.FromResult<GrainAddress?>(address);

    public Task Unregister(GrainAddress address) => Task.CompletedTask;

    public Task UnregisterSilos(List<SiloAddress> siloAddresses) => Task.CompletedTask;
}
