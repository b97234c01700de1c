using HierCache.Caching;

namespace HierCache.Scenarios;

/// <summary>Reads <c>name</c> or <c>{ name: ..., option: ... }</c> against a table of policies or placements.</summary>
internal sealed class NamedSettings(Value? options) : ISettings
{
    private readonly List<string> _asked = ["name"];
    private Requirement _needs;

    public static (string Name, T Made, Requirement Needs) Read<T>(
        Value value,
        IReadOnlyDictionary<string, Func<ISettings, T>> table
    )
    {
        var options = value.Node is Mapping ? value : null;
        var name = (options?.Required("name") ?? value).Choice(table.Keys);
        var settings = new NamedSettings(options);
        var made = table[name](settings);
        options?.WithKeys([.. settings._asked]);
        return (name, made, settings._needs);
    }

    public double Number(string key, double fallback, double min, double max) => Ask(key)?.Number(min, max) ?? fallback;

    public int Count(string key, int fallback, int min, int max) => Ask(key)?.Count(min, max) ?? fallback;

    public double Share(string key, double fallback) => Ask(key)?.Share() ?? fallback;

    public string Choice(string key, params string[] choices) => Ask(key)?.Choice(choices) ?? choices[0];

    public void Require(Requirement need) => _needs |= need;

    private Value? Ask(string key)
    {
        _asked.Add(key);
        return options?[key];
    }
}
