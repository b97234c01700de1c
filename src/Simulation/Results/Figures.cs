using System.Text.Json.Serialization;

namespace HierCache.Simulation.Results;

/// <summary>The figures that a cache and a level share.</summary>
internal record Figures
{
    [JsonPropertyOrder(-2)]
    public string Name { get; init; } = "";

    public string Policy { get; init; } = "";

    /// <summary>Of each cache, as a scenario would write it.</summary>
    public string Capacity { get; init; } = "";

    public long Requests { get; init; }

    public long Bytes { get; init; }

    public long Hits { get; init; }

    public long HitBytes { get; init; }

    public long SiblingHits { get; init; }

    public long SiblingHitBytes { get; init; }

    public double HitRatio { get; init; }

    public double ByteHitRatio { get; init; }

    public double? CharacteristicTime { get; init; }

    public long Evictions { get; init; }

    public long Expired { get; init; }

    public long HeldObjects { get; init; }

    public long HeldBytes { get; init; }

    public long ForwardedRequests { get; init; }

    public long ForwardedBytes { get; init; }

    public double? RequestsPerSecond { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public CooperationResult? Cooperation { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public DiskResult? Disk { get; init; }
}

internal sealed record LevelResult : Figures
{
    public LevelResult() { }

    public LevelResult(Figures figures)
        : base(figures) { }

    [JsonPropertyOrder(-1)]
    public int Caches { get; init; }
}

internal sealed record CacheResult : Figures
{
    public CacheResult() { }

    public CacheResult(Figures figures)
        : base(figures) { }

    [JsonPropertyOrder(-1)]
    public string Level { get; init; } = "";

    [JsonPropertyOrder(-1)]
    public string? Parent { get; init; }

    [JsonPropertyOrder(-1)]
    public string? Silo { get; init; }
}

internal sealed record CooperationResult(
    string Lookup,
    long ServedToSiblings,
    long Messages,
    long FalseHits,
    long MissedSiblingHits,
    long DigestMessages,
    long DigestBytes
);
