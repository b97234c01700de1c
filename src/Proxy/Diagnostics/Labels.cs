using System.Text.Json;

namespace HierCache.Proxy.Diagnostics;

/// <summary>An enum's members as metrics, logs and fields spell them: <c>SetCookie</c> is <c>set-cookie</c>.</summary>
internal static class Labels
{
    public static string Of<T>(T value)
        where T : struct, Enum => Table<T>.ByValue[value];

    private static class Table<T>
        where T : struct, Enum
    {
        public static readonly Dictionary<T, string> ByValue = Enum.GetValues<T>()
            .ToDictionary(value => value, value => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()));
    }
}
