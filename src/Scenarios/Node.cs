using HierCache.Caching;

namespace HierCache.Scenarios;

/// <summary>A part of a scenario's text. <c>Source</c> is where it was written: a file's line, or an option.</summary>
internal abstract record Node(string Source)
{
    public static BadInputException Error(string source, string path, string cause) =>
        new(path.Length == 0 ? $"{source}: {cause}" : $"{source}: {path}: {cause}");
}

internal sealed record Scalar(string Source, string Text) : Node(Source);

internal sealed record Sequence(string Source, IReadOnlyList<Node> Items) : Node(Source);

/// <summary><c>Source</c> is where the key was written, which for a nested value is not where the value begins.</summary>
internal sealed record Pair(string Source, string Key, Node Value);

internal sealed record Mapping(string Source, IReadOnlyList<Pair> Pairs) : Node(Source)
{
    public Node? this[string key] => Pairs.FirstOrDefault(pair => pair.Key == key)?.Value;

    /// <summary>A copy with the key set, or with null removed.</summary>
    public Mapping With(string key, Node? value) =>
        this with
        {
            Pairs =
                value is null ? [.. Pairs.Where(pair => pair.Key != key)]
                : this[key] is null ? [.. Pairs, new Pair(value.Source, key, value)]
                : [.. Pairs.Select(pair => pair.Key == key ? pair with { Value = value } : pair)],
        };
}
