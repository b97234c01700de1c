using System.Text.Json.Serialization;

namespace HierCache.Workloads.Traces;

/// <summary>
/// One line of <c>serve --access-log</c>, for its writer and its reader. The properties are its fields. A line of
/// release 0.1 ends with <see cref="CacheStatus"/>.
/// </summary>
internal sealed record AccessLine
{
    /// <summary>When the request arrived, in Unix seconds.</summary>
    public required double Time { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? Client { get; init; }

    public required string Method { get; init; }

    public required string Host { get; init; }

    public required string Url { get; init; }

    public required int Status { get; init; }

    public required long Bytes { get; init; }

    /// <summary>What a cache in memory is charged for the response, or 0 for one that no cache may keep.</summary>
    public required long ObjectSize { get; init; }

    public required string Edge { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public string? CacheStatus { get; init; }

    /// <summary>As in the metrics.</summary>
    public string? Result { get; init; }

    public bool? AskedOrigin { get; init; }

    /// <summary>Seconds from a fetch until the response is stale. Null if it may not be stored.</summary>
    public double? Lifetime { get; init; }

    /// <summary>
    /// True if a route's <c>ttl</c> would apply, because the origin stated no lifetime and had no objection.
    /// </summary>
    public bool? TakesTtl { get; init; }

    /// <summary>True if the request could not have taken even a fresh copy.</summary>
    public bool? Revalidates { get; init; }

    /// <summary>A hash of the scheme, and of the request's values that the response varies by.</summary>
    public uint? Variant { get; init; }

    /// <summary>
    /// For an object that is kept in slices: the bytes asked for and its length, as in <c>Content-Range</c>.
    /// </summary>
    public string? Slices { get; init; }

    public string[]? Tags { get; init; }

    /// <summary>Set on a line that is no request, but a purge that the silo has applied.</summary>
    public AccessPurge? Purge { get; init; }
}

/// <param name="Number">The same in the logs of all silos.</param>
/// <param name="Kind"><c>url</c>, <c>prefix</c> or <c>tag</c>. A tag is in the line's URL.</param>
/// <param name="Soft">Whether it only makes copies stale.</param>
internal sealed record AccessPurge(long Number, string Kind, bool Soft);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true
)]
[JsonSerializable(typeof(AccessLine))]
internal sealed partial class AccessLineJson : JsonSerializerContext;
