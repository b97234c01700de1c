using System.Text.Json.Serialization;

namespace HierCache.Workloads.Statistics;

/// <summary>
/// What is in a stream of requests. The properties are fields of <c>--json</c>; docs/results.md defines them.
/// </summary>
internal record StreamStatistics
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Name { get; init; }

    public long Requests { get; init; }

    public long Bytes { get; init; }

    public long Objects { get; init; }

    public long OneTimers { get; init; }

    public long DistinctBytes { get; init; }

    public double Seconds { get; init; }

    public double BestHitRatio { get; init; }

    public double BestByteHitRatio { get; init; }

    public double? ZipfSlope { get; init; }

    public double? ZipfRSquared { get; init; }

    public double? TailIndex { get; init; }

    public double? TailRSquared { get; init; }

    /// <summary>The share of the objects that was sampled: 1 unless there were too many.</summary>
    public double SampleRate { get; init; }

    public SizeQuantiles? Sizes { get; init; }

    [JsonPropertyOrder(1)]
    public IReadOnlyList<RankCount> Popularity { get; init; } = [];

    /// <summary>
    /// Only for a stream inside a tree: an object's requests a second, by that object's rank in the workload.
    /// </summary>
    [JsonPropertyOrder(1), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<RankRate>? RateByRank { get; init; }

    [JsonPropertyOrder(1), JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public MissRatioCurves? LruCurve { get; init; }
}

/// <summary>Over distinct objects, each at the size of its first request.</summary>
internal sealed record SizeQuantiles(long Min, long P25, long P50, long P75, long P90, long P99, long Max, double Mean);

internal sealed record RankCount(long Rank, long Requests);

internal sealed record RankRate(double Rank, double Rate);

internal sealed record MissRatioCurves(IReadOnlyList<CurvePoint> ByObjects, IReadOnlyList<CurvePoint> ByBytes);

/// <summary><c>Exact</c> says that a replay of one LRU cache of this capacity gives exactly these ratios.</summary>
internal sealed record CurvePoint(long Capacity, double MissRatio, double ByteMissRatio, bool Exact);
