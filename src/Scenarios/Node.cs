using HierCache.Caching;

namespace HierCache.Scenarios;

/// <summary>A part of a scenario's text. <c>Source</c> is where it was written: a file's line, or an option.</summary>
internal abstract record Node(string Source)
{
    public static BadInputException Error(string source, string path, string cause) =>
        new(path.Length == 0 ? $"{source}: {cause}" : $"{source}: {path}: {cause}");

    /// <summary>The text of every value in it, by the path that <c>--set</c> would give it.</summary>
    public IEnumerable<KeyValuePair<string, string>> Flatten() =>
        Leaves().Select(leaf => KeyValuePair.Create(leaf.Path, ((Scalar)leaf.Node).Text));

    public IEnumerable<Value> Leaves(string path = "")
    {
        var prefix = path.Length == 0 ? "" : path + ".";
        return this switch
        {
            Mapping mapping => mapping.Pairs.SelectMany(pair => pair.Value.Leaves(prefix + pair.Key)),
            Sequence list => list.Items.SelectMany((item, index) => item.Leaves(prefix + list.NameAt(index))),
            _ => [new Value(this, path)],
        };
    }
}

internal sealed record Scalar(string Source, string Text) : Node(Source);

internal sealed record Sequence(string Source, IReadOnlyList<Node> Items) : Node(Source)
{
    /// <summary>What a path calls an item: its <c>name</c>, or else its index.</summary>
    public string NameAt(int index) =>
        Items[index] is Mapping item && item["name"] is Scalar name ? name.Text : index.ToString();
}

/// <summary><c>Source</c> is where the key was written. A nested value begins on a later line.</summary>
internal sealed record Pair(string Source, string Key, Node Value);

internal sealed record Mapping(string Source, IReadOnlyList<Pair> Pairs) : Node(Source)
{
    public Node? this[string key] => Pairs.FirstOrDefault(pair => pair.Key == key)?.Value;

    /// <summary>A copy with the key set, or without the key if the value is null.</summary>
    public Mapping With(string key, Node? value)
    {
        if (value is null)
            return this with { Pairs = [.. Pairs.Where(pair => pair.Key != key)] };
        if (this[key] is null)
            return this with { Pairs = [.. Pairs, new Pair(value.Source, key, value)] };

        var replaced = Pairs.Select(pair => pair.Key == key ? pair with { Value = value } : pair);
        return this with { Pairs = [.. replaced] };
    }
}
