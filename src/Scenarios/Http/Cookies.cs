namespace HierCache.Scenarios.Http;

internal static class Cookies
{
    private const StringSplitOptions Trimmed = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;

    /// <summary>
    /// Every cookie, however odd: one that a stricter parser dropped might still tell the origin who asks.
    /// </summary>
    public static (string Name, string Value)[] Split(string? field) =>
        field is null ? [] : Array.ConvertAll(field.Split(';', Trimmed), NameAndValue);

    /// <summary>The value of a <c>Cookie</c> field with only these cookies. Null if it has none of them.</summary>
    public static string? Only(string field, string[] names)
    {
        var kept = Split(field).Where(cookie => names.Contains(cookie.Name));
        var value = string.Join("; ", kept.Select(cookie => $"{cookie.Name}={cookie.Value}"));
        return value.Length == 0 ? null : value;
    }

    private static (string, string) NameAndValue(string pair)
    {
        var parts = pair.Split('=', 2, StringSplitOptions.TrimEntries);
        return (parts[0], parts.ElementAtOrDefault(1) ?? "");
    }
}
