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

    /// <summary>The partition of the object, given its own or that of one of its slices.</summary>
    public static string? OfObject(string? partition) =>
        partition?.Split(Separator)[0] is { Length: > 0 } own ? own : null;
}
