namespace HierCache.Grains.Spreading;

/// <summary>
/// The key of a grain that belongs to one silo, and is never placed on another: <c>@address/name</c>. A silo that
/// restarts has a new address, and so new grains.
/// </summary>
internal static class PinnedKey
{
    private const char Prefix = '@';

    public static string Of(SiloAddress silo, string name) => $"{Prefix}{silo.ToParsableString()}/{name}";

    /// <summary>Null if the key is not a pinned one.</summary>
    public static SiloAddress? SiloOf(string key)
    {
        if (key[0] != Prefix)
            return null;

        var address = key[1..key.IndexOf('/')];
        return SiloAddress.FromParsableString(address);
    }
}
