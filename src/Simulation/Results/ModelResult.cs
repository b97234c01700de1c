using System.Text.Json.Serialization;

namespace HierCache.Simulation.Results;

/// <summary>What a model gives beyond the fields of a replay. docs/models.md defines them.</summary>
internal sealed record ModelResult(string Name)
{
    public IReadOnlyList<string> Advice { get; init; } = [];

    /// <summary>Che and footprint: the requests a second under which an object is not worth keeping anywhere.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? CutoffFrequency { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<ObjectRates>? Objects { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<PopularityPoint>? ByPopularity { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<SchemeFigures>? Schemes { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<BestGroup>? BestGroups { get; init; }
}

/// <summary>
/// For each of <c>Count</c> objects from <c>Rank</c> on: its requests a second, and its misses a second at each level.
/// </summary>
internal sealed record ObjectRates(long Rank, long Count, double RequestRate, double[] MissRates);

/// <summary>The times and costs for an object with so many requests a second, over all edges.</summary>
internal sealed record PopularityPoint(double RequestRate, double ConnectionTime, double? TransmissionTime)
{
    /// <summary>The same if only the two edges farthest apart want it.</summary>
    public double HeterogeneousConnectionTime { get; init; }

    public double? HeterogeneousTransmissionTime { get; init; }

    /// <summary>Fresh copies in the whole tree at the end of a period.</summary>
    public double Copies { get; init; }

    /// <summary>For each level, one cache's requests for each request at one edge.</summary>
    public double[] Load { get; init; } = [];

    /// <summary>For each of the result's links, how often a request crosses one.</summary>
    public double[] Crossings { get; init; } = [];
}

/// <summary>The scenario's tree under another scheme. A null time means an overloaded link.</summary>
internal sealed record SchemeFigures(
    string Scheme,
    int Group,
    double HitRatio,
    double ConnectionTime,
    double? TransmissionTime,
    double DiskBytes
);

internal sealed record BestGroup(long Size, int Group);
