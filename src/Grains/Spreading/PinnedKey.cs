namespace HierCache.Grains.Spreading;

/// <summary>The key of a grain that belongs to one silo, and is never placed on another. A silo that starts again has a new address.</summary>
internal static class PinnedKey
{
    private const char Mark = '@';

    public static string Of(SiloAddress silo, string name) => $"{Mark}{silo.ToParsableString()}/{name}";

    public static SiloAddress? SiloOf(string key) =>
        key[0] == Mark ? SiloAddress.FromParsableString(key[1..key.IndexOf('/')]) : null;
}
