namespace HierCache.Silo.Reloading;

/// <summary>The properties are the fields of its JSON.</summary>
/// <param name="Changed">
/// The paths in the scenario, the options and the certificates that now have other values.
/// </param>
/// <param name="NeedsRestart">The options whose new values were not applied.</param>
/// <param name="Error">Why nothing was applied. Null if it was.</param>
internal sealed record ReloadResult(
    IReadOnlyList<SettingChange> Changed,
    IReadOnlyList<string> NeedsRestart,
    string? Error
)
{
    private const int MaxNamed = 10;

    public override string ToString()
    {
        if (Error is not null)
            return $"the reload changed nothing: {Error}";

        var changed = Changed.Count == 0 ? "Nothing has changed since the last reload" : $"Changed: {List(Changed)}";
        var needsRestart = NeedsRestart.Count == 0 ? "" : $" Only a restart can change: {List(NeedsRestart)}.";
        return $"Reloaded. {changed}.{needsRestart}";
    }

    private static string List<T>(IReadOnlyList<T> settings)
    {
        var named = string.Join(", ", settings.Take(MaxNamed));
        return settings.Count > MaxNamed ? $"{named} and {settings.Count - MaxNamed:N0} more" : named;
    }
}

/// <summary>A value is null where the setting is not given. That of a file is the start of its SHA-256 hash.</summary>
internal sealed record SettingChange(string Setting, string? From, string? To)
{
    public static List<SettingChange> Between(
        IReadOnlyDictionary<string, string> before,
        IReadOnlyDictionary<string, string> after
    )
    {
        var settings = before.Keys.Union(after.Keys);
        var pairs = settings.Select(key => new SettingChange(
            key,
            before.GetValueOrDefault(key),
            after.GetValueOrDefault(key)
        ));
        return [.. pairs.Where(pair => pair.From != pair.To)];
    }

    public override string ToString() => $"{Setting} ({From ?? "not set"} to {To ?? "not set"})";
}
