using HierCache.Caching;
using HierCache.Caching.Storage;

namespace HierCache.Scenarios;

/// <summary>A node with its path in the scenario. It reads as a type, or fails with the line, the path and the cause.</summary>
internal sealed record Value(Node Node, string Path)
{
    public string Text =>
        Node is Scalar { Text.Length: > 0 } scalar
            ? scalar.Text
            : throw Error(Node is Scalar ? "the value is missing" : "expected a single value, not a list or keys");

    public IReadOnlyList<Value> Items =>
        Node is Sequence sequence
            ?
            [
                .. sequence.Items.Select(
                    (item, index) =>
                        new Value(item, $"{Path}.{((item as Mapping)?["name"] as Scalar)?.Text ?? index.ToString()}")
                ),
            ]
            : throw Error("expected a list");

    public IReadOnlyList<Value> OneOrMore => Node is Sequence ? Items : [this];

    public Value? this[string key] =>
        Mapping[key] is { } child ? new Value(child, Path.Length == 0 ? key : $"{Path}.{key}") : null;

    private Mapping Mapping => Node as Mapping ?? throw Error("expected keys and values, such as { key: value }");

    /// <summary>A value from the command line.</summary>
    public static Value OfOption(string option, string text) => new(new Scalar(option, text), "");

    public BadInputException Error(string cause) => Node.Error(Node.Source, Path, cause);

    public Value Required(string key) => this[key] ?? throw Error($"'{key}' is missing");

    /// <summary>Refuses any other key.</summary>
    public Value WithKeys(params string[] keys)
    {
        foreach (var pair in Mapping.Pairs.Where(pair => !keys.Contains(pair.Key)))
            throw Node.Error(pair.Source, Path, $"unknown key '{pair.Key}'. {Suggestion.For(pair.Key, keys)}");
        return this;
    }

    public string Choice(IEnumerable<string> choices) =>
        choices.FirstOrDefault(choice => choice.Equals(Text, StringComparison.OrdinalIgnoreCase))
        ?? throw Error($"unknown name '{Text}'. {Suggestion.For(Text, choices)}");

    /// <summary>An enum's member, written in kebab case.</summary>
    public T Choice<T>()
        where T : struct, Enum
    {
        var members = Enum.GetValues<T>().ToDictionary(Units.NameOf);
        return members[Choice(members.Keys)];
    }

    public double Number(double min, double max) =>
        Within(Units.Number(Text), min, max, $"a number from {min:#,0.#########} to {max:#,0.#########}");

    public long Whole(long min, long max)
    {
        var number = Units.Number(Text);
        return (long)Within(number % 1 == 0 ? number : null, min, max, $"a whole number from {min:N0} to {max:N0}");
    }

    public int Count(int min, int max) => (int)Whole(min, max);

    public double Share() =>
        Within(Units.Percent(Text) ?? Units.Number(Text), 0, 1, "a share from 0 to 1, or from 0% to 100%");

    public long Bytes(long min = 0, long max = Units.MaxBytes) =>
        (long)Within(
            Units.Bytes(Text),
            min,
            max,
            $"a size from {Units.FormatBytes(min)} to {Units.FormatBytes(max)}, such as 500, 10kB or 64MiB"
        );

    public double Seconds(double min = 0) =>
        Within(
            Units.Seconds(Text),
            min,
            1e12,
            $"a time{(min > 0 ? " above zero" : "")} with its unit: us, ms, s, min, h or d"
        );

    public double BytesPerSecond() =>
        Within(Units.BytesPerSecond(Text), 1e-3, 1e18, "a bandwidth with its unit, such as 100Mbps, 1Gbit/s or 10MB/s");

    public Capacity Capacity() =>
        Units.Capacity(Text)
        ?? throw Error($"'{Text}' is not a capacity. Write 64MB, 64MiB, 200 objects, 1% or unlimited");

    private double Within(double? number, double min, double max, string expected) =>
        number >= min && number <= max ? number.Value : throw Error($"'{Text}' is not {expected}");
}
