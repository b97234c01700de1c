namespace HierCache.Proxy.Messages;

/// <summary>
/// Lets stored responses share the strings that many have in common, such as a content type. That saves memory, copying
/// by the garbage collector, and a hit's trips to memory. It needs no lock: a race only loses an entry.
/// </summary>
internal static class StringPool
{
    private const int Places = 1024;
    private const int MaxLength = 1024;

    private static readonly string?[] Recent = new string?[Places];

    public static string Share(string text)
    {
        if (text.Length > MaxLength)
            return text;

        var place = (uint)text.GetHashCode() % Places;
        if (Recent[place] is { } known && known == text)
            return known;
        Recent[place] = text;
        return text;
    }
}
