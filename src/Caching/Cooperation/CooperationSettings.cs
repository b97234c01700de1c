namespace HierCache.Caching.Cooperation;

/// <summary>How a cache finds an object among its siblings.</summary>
internal enum Lookup
{
    /// <summary>Query them all, as ICP does.</summary>
    Query,

    /// <summary>Try those whose published summary lists the object.</summary>
    Digest,

    /// <summary>Go to the one that owns the object.</summary>
    Hash,
}

/// <summary>Objects of at least this size are looked for in a group of so many caches.</summary>
internal readonly record struct GroupBand(long MinSize, int Group);

/// <param name="BitsPerObject">The size of the Bloom filter.</param>
/// <param name="Threshold">The share of the cache that must be new before it publishes.</param>
/// <param name="Delay">How many requests after it was made an update takes effect.</param>
internal sealed record DigestSettings(int BitsPerObject = 16, double Threshold = 0.01, int Delay = 32);

/// <summary><c>Bands</c> rise by size, and the first starts at 0.</summary>
internal sealed record CooperationSettings(Lookup Lookup, GroupBand[] Bands)
{
    /// <summary>Every query and every digest goes to the whole group, so only hashing scales past this.</summary>
    public const int MaxQueriedGroup = 1024;

    public DigestSettings Digest { get; init; } = new();

    public Topology.Link? Link { get; init; }

    public int BandOf(long size)
    {
        var band = Bands.Length - 1;
        while (size < Bands[band].MinSize)
            band--;
        return band;
    }
}
