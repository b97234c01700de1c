using System.Text.Json.Serialization;
using HierCache.Workloads;

namespace HierCache.Simulation.Results;

/// <summary>How a trace was read. The properties are the fields of a result's <c>input</c>.</summary>
internal sealed record InputResult(long Lines, IReadOnlyDictionary<string, long> Skipped, long SizeChanges)
{
    /// <summary>That of the cache which wrote the log, over the requests that count and have a cache status.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? LoggedHitRatio { get; init; }

    /// <summary>The share of those for which that cache had a stale copy.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? LoggedExpiredRatio { get; init; }

    /// <summary>The share of an access log's requests whose copies never expire in a replay, for want of a lifetime.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? WithoutLifetime { get; init; }

    public static InputResult Of(InputSummary input, long sizeChanges)
    {
        var result = new InputResult(input.Lines, input.Skipped, sizeChanges);
        if (input.Caching is not { Requests: > 0 } logged)
            return result;
        return result with
        {
            LoggedHitRatio = logged.WithResult == 0 ? null : (double)logged.Hits / logged.WithResult,
            LoggedExpiredRatio = logged.WithResult == 0 ? null : (double)logged.Expired / logged.WithResult,
            WithoutLifetime = (double)logged.WithoutLifetime / logged.Requests,
        };
    }
}
