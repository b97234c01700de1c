using HierCache.Caching.Cooperation;

namespace HierCache.Grains.Replay;

/// <summary>
/// Consecutive updates of one cache's digest. A cache numbers its updates from 0, and these start at <c>First</c>.
/// </summary>
[GenerateSerializer, Immutable, Alias("digest-news")]
internal sealed record DigestUpdates(int Cache, long First, DigestUpdate[] Updates);

/// <summary>Stands for a <see cref="DigestUpdate"/> on the wire, since its project knows nothing of Orleans.</summary>
[GenerateSerializer, Alias("digest-update")]
internal record struct DigestUpdateSurrogate(int Bits, int Hashes, int[] Flips);

[RegisterConverter]
internal sealed class DigestUpdateConverter : IConverter<DigestUpdate, DigestUpdateSurrogate>
{
    public DigestUpdate ConvertFromSurrogate(in DigestUpdateSurrogate surrogate) =>
        new(surrogate.Bits, surrogate.Hashes, surrogate.Flips);

    public DigestUpdateSurrogate ConvertToSurrogate(in DigestUpdate value) =>
        new(value.Bits, value.Hashes, value.Flips);
}
