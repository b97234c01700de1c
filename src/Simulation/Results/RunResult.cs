using System.Text.Json.Serialization;

namespace HierCache.Simulation.Results;

/// <summary>
/// What a replay or a model found. The properties are the fields of <c>--json</c>; docs/results.md defines them.
/// </summary>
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
    public DiskResult? Disk { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public InputResult? Input { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public TimingResult? Timing { get; init; }

    /// <summary>The workload, and then the stream that left each level.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<Workloads.Statistics.StreamStatistics>? Streams { get; init; }

    /// <summary>With the warm-up counted too. Only a cell's result has it, and no output does.</summary>
    internal HitRatios? FromEmpty { get; init; }

    /// <summary>Only in a prediction.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ModelResult? Model { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];
}

internal sealed record OriginResult(long Requests, long Bytes);

internal sealed record TimingResult(double ReplaySeconds);
