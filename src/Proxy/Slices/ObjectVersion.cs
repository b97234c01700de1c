using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Slices;

/// <summary>What a manifest and its slices have in common, and no other URL, variant or version has.</summary>
/// <param name="Key">The URL.</param>
/// <param name="IsSecure">The scheme.</param>
/// <param name="Partition">What the route adds to the key.</param>
/// <param name="VariedBy">The request's values of the fields that <c>Vary</c> lists.</param>
/// <param name="Fingerprint">A hash of what the origin said of the bytes. It is in the key of each slice.</param>
internal sealed record ObjectVersion(
    CacheKey Key,
    bool IsSecure,
    string? Partition,
    string VariedBy,
    UInt128 Fingerprint
);
