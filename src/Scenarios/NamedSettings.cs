using HierCache.Caching;

namespace HierCache.Scenarios;

/// <summary>
/// Reads <c>name</c> or <c>{ name: ..., option: ... }</c> against a table of policies or placements. The valid options
/// are those that the chosen entry reads, so they are not listed anywhere else.
/// </summary>
internal sealed class NamedSettings(Value? options) : ISettings
{
    private readonly List<string> _validKeys = ["name"];
    private Requirement _needs;

    public static (string Name, T Made, Requirement Needs) Read<T>(
        Value value,
        IReadOnlyDictionary<string, Func<ISettings, T>> table
    )
    {
        var options = value.Node is Mapping ? value : null;
        var nameValue = options?.Required("name") ?? value;
        var name = nameValue.Choice(table.Keys);

        var settings = new NamedSettings(options);
        var made = table[name](settings);
        options?.WithKeys([.. settings._validKeys]);
        return (name, made, settings._needs);
    }

    /// <summary>The name alone, or with its options in one order.</summary>
    public static string TextOf(Value value) =>
        value.Node is Scalar name
            ? name.Text
            : string.Join(' ', value.Node.Flatten().Select(pair => $"{pair}").Order());

    public double Number(string key, double fallback, double min, double max) =>
        Option(key)?.Number(min, max) ?? fallback;

    public int Count(string key, int fallback, int min, int max) => Option(key)?.Count(min, max) ?? fallback;

    public double Share(string key, double fallback) => Option(key)?.Share() ?? fallback;

    public string Choice(string key, params string[] choices) => Option(key)?.Choice(choices) ?? choices[0];

    public void Require(Requirement need) => _needs |= need;

    private Value? Option(string key)
    {
        _validKeys.Add(key);
        return options?[key];
    }
}
