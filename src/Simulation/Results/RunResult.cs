using System.Text.Json.Serialization;

namespace HierCache.Simulation.Results;

/// <summary>What a replay or a model found. The properties are the fields of <c>--json</c>; docs/results.md defines them.</summary>
internal sealed record RunResult
{
    public long Requests { get; init; }

    public long Bytes { get; init; }

    public long Hits { get; init; }

    public double HitRatio { get; init; }

    public double ByteHitRatio { get; init; }

    public double MeanHops { get; init; }

    public double Rrc { get; init; }

    public double Rbc { get; init; }

    public int Window { get; init; }

    public required string Placement { get; init; }

    public ulong Seed { get; init; }

    public long WarmupRequests { get; init; }

    public double WorkloadSeconds { get; init; }

    public required OriginResult Origin { get; init; }

    public required IReadOnlyList<LevelResult> Levels { get; init; }

    public required IReadOnlyList<CacheResult> Caches { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public NetworkResult? Network { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public InputResult? Input { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public TimingResult? Timing { get; init; }

    /// <summary>The workload, and then the stream that left each level.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<Workloads.Statistics.StreamStatistics>? Streams { get; init; }

    /// <summary>Only in a prediction.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ModelResult? Model { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

internal sealed record OriginResult(long Requests, long Bytes);

internal sealed record InputResult(long Lines, IReadOnlyDictionary<string, long> Skipped, long SizeChanges);

internal sealed record TimingResult(double ReplaySeconds);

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

/// <summary>Times are null where a link is loaded past its capacity, and so has no steady delay.</summary>
internal sealed record NetworkResult(
    Spread ConnectionTime,
    Spread LookupTime,
    Spread? TransmissionTime,
    Spread? TotalTime,
    IReadOnlyList<LinkResult> Links
);

/// <summary>Seconds.</summary>
internal sealed record Spread(double Mean, double P50, double P90, double P99);

/// <summary><c>Requests</c> and <c>Bytes</c> are over all <c>Count</c> links; the rate and the load are each link's mean.</summary>
internal sealed record LinkResult(
    string Name,
    int Count,
    long Requests,
    long Bytes,
    double? BitsPerSecond,
    double? Load,
    bool Overloaded
);
