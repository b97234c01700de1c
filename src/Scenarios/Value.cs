using HierCache.Caching;
using HierCache.Caching.Storage;

namespace HierCache.Scenarios;

/// <summary>
/// A node with its path in the scenario. Each accessor reads it as one type, or fails with the line, the path and the
/// cause.
/// </summary>
internal sealed record Value(Node Node, string Path)
{
    public string Text =>
        Node switch
        {
            Scalar { Text: "" } => throw Error("the value is missing"),
            Scalar scalar => scalar.Text,
            _ => throw Error("expected a single value, not a list or keys"),
        };

    public IReadOnlyList<Value> Items
    {
        get
        {
            var list = Node as Sequence ?? throw Error("expected a list");
            return [.. list.Items.Select((item, index) => new Value(item, $"{Path}.{list.NameAt(index)}"))];
        }
    }

    /// <summary>A list's items; a single value counts as a list of one.</summary>
    public IReadOnlyList<Value> OneOrMore => Node is Sequence ? Items : [this];

    /// <summary>For keys that the user chooses.</summary>
    public IEnumerable<(string Key, Value Value)> Entries => Mapping.Pairs.Select(pair => (pair.Key, this[pair.Key]!));

    private Mapping Mapping => Node as Mapping ?? throw Error("expected keys and values, such as { key: value }");

    public Value? this[string key]
    {
        get
        {
            if (Mapping[key] is not { } child)
                return null;
            return new Value(child, Path.Length == 0 ? key : $"{Path}.{key}");
        }
    }

    /// <summary>A value from the command line.</summary>
    public static Value OfOption(string option, string text) => new(new Scalar(option, text), "");

    public BadInputException Error(string cause) => Node.Error(Node.Source, Path, cause);

    public Value Required(string key) => this[key] ?? throw Error($"'{key}' is missing");

    /// <summary>Refuses any other key, and returns this value.</summary>
    public Value WithKeys(params string[] keys)
    {
        var unknown = Mapping.Pairs.FirstOrDefault(pair => !keys.Contains(pair.Key));
        if (unknown is not null)
            throw Node.Error(unknown.Source, Path, $"unknown key '{unknown.Key}'. {Suggestion.For(unknown.Key, keys)}");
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

    public bool Flag() => Choice(["true", "false"]) == "true";

    public double Number(double min, double max) =>
        InRange(Units.Number(Text), min, max, $"a number from {min:#,0.#########} to {max:#,0.#########}");

    public long Integer(long min, long max)
    {
        var number = Units.Number(Text);
        var integer = number % 1 == 0 ? number : null;
        return (long)InRange(integer, min, max, $"a whole number from {min:N0} to {max:N0}");
    }

    public int Count(int min, int max) => (int)Integer(min, max);

    public double Share() =>
        InRange(Units.Percent(Text) ?? Units.Number(Text), 0, 1, "a share from 0 to 1, or from 0% to 100%");

    public long Bytes(long min = 0, long max = Units.MaxBytes)
    {
        var expected = $"a size from {Units.FormatBytes(min)} to {Units.FormatBytes(max)}, such as 500, 10kB or 64MiB";
        return (long)InRange(Units.Bytes(Text), min, max, expected);
    }

    public double Seconds(double min = 0)
    {
        var time = min > 0 ? "a time above zero" : "a time";
        return InRange(Units.Seconds(Text), min, 1e12, $"{time} with its unit: us, ms, s, min, h or d");
    }

    public double BytesPerSecond()
    {
        const string Expected = "a bandwidth with its unit, such as 100Mbps, 1Gbit/s or 10MB/s";
        return InRange(Units.BytesPerSecond(Text), 1e-3, 1e18, Expected);
    }

    /// <summary>An http or https address with no path. It is never echoed, since it might hold a password.</summary>
    public Uri Address()
    {
        Uri.TryCreate(Text, UriKind.Absolute, out var address);
        if (address is not { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Fragment: "" })
            throw Error("expected an address such as http://127.0.0.1:8080, with no path and no user");
        return address;
    }

    public Capacity Capacity() =>
        Units.Capacity(Text)
        ?? throw Error($"'{Text}' is not a capacity. Write 64MB, 64MiB, 200 objects, 1% or unlimited");

    private double InRange(double? number, double min, double max, string expected) =>
        number >= min && number <= max ? number.Value : throw Error($"'{Text}' is not {expected}");
}
