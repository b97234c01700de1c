using HierCache.Caching;

namespace HierCache.Proxy.Keys;

/// <summary>
/// A slice has the key of its URL, so that a purge finds it. Its partition is that of its object, followed by the
/// version's fingerprint and the slice's number.
/// </summary>
internal static class SlicePartition
{
    // No field's value has a carriage return, so no client can name a slice through a route's key.
    private const char Separator = '\r';

    public static string Of(string? objectPartition, UInt128 fingerprint, long index) =>
        $"{objectPartition}{Separator}{fingerprint:x} {index}";

    public static bool IsSlice(string? partition) => partition?.Contains(Separator) == true;

    /// <summary>
    /// What hashing goes by: the URL, or for a slice the URL and its number, so that a file is spread.
    /// </summary>
    public static ulong HashingKey(CacheKey key, string? partition)
    {
        var index = IsSlice(partition) ? ulong.Parse(partition.AsSpan(partition!.LastIndexOf(' ') + 1)) : 0;
        return index == 0 ? key.Hash : SplitMix.Hash(key.Hash, index);
    }

    /// <summary>The partition of the object, given its own or that of one of its slices.</summary>
    public static string? OfObject(string? partition) =>
        partition?.Split(Separator)[0] is { Length: > 0 } own ? own : null;
}
