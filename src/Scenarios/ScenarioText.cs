using System.Text;
using HierCache.Caching;

namespace HierCache.Scenarios;

/// <summary>A scenario as it was written, before it is checked. Options change it here, and plans write it out.</summary>
/// <param name="Root">Its keys.</param>
/// <param name="Folder">Where its relative paths start.</param>
internal sealed record ScenarioText(Mapping Root, string Folder = "")
{
    public const int MaxBytes = 8 << 20;

    private const string ResourcePrefix = "scenarios/";
    private static readonly string[] Sources = ["zipf", "prowgen", "trace"];

    public static IEnumerable<string> BuiltInNames =>
        typeof(ScenarioText)
            .Assembly.GetManifestResourceNames()
            .Select(name => name.Replace('\\', '/')[ResourcePrefix.Length..])
            .Order(StringComparer.Ordinal);

    /// <summary>A file, or else the built-in scenario of that name.</summary>
    public static ScenarioText Load(string path, string kind = "scenario")
    {
        if (kind == "scenario" && !File.Exists(path) && BuiltInNames.Contains(path))
            return BuiltIn(path);
        try
        {
            using var file = File.OpenRead(path);
            return Read(file, path) with { Folder = Path.GetDirectoryName(path) ?? "" };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause =
                Directory.Exists(path) ? "it is a folder"
                : File.Exists(path) ? error.Message
                : kind == "scenario" ? "there is no such file, and 'hiercache scenario' lists none of that name"
                : "there is no such file";
            throw new BadInputException($"cannot read the {kind} '{path}': {cause}");
        }
    }

    public static ScenarioText BuiltIn(string name) => Parse(BuiltInText(name), $"built-in scenario {name}");

    public static string BuiltInText(string name)
    {
        var assembly = typeof(ScenarioText).Assembly;
        using var resource = assembly.GetManifestResourceStream(
            assembly.GetManifestResourceNames().Single(found => found.Replace('\\', '/') == ResourcePrefix + name)
        )!;
        return new StreamReader(resource).ReadToEnd();
    }

    public static ScenarioText Parse(string text, string name = "scenario") =>
        YamlText.Parse(text, line => $"{name} line {line}") switch
        {
            Mapping root => new ScenarioText(root),
            null => throw new BadInputException($"{name}: the scenario is empty"),
            _ => throw new BadInputException(
                $"{name}: this is not a scenario, which has keys such as levels and workload. A trace goes after --trace"
            ),
        };

    /// <summary>Applies <c>PATH=VALUE</c>.</summary>
    public ScenarioText Set(string assignment, string option = "--set") =>
        assignment.Split('=', 2) is [{ Length: > 0 } path, var value]
            ? Set(path.Trim(), value, $"{option} {assignment}")
            : throw new BadInputException(
                $"{option} {assignment}: expected PATH=VALUE, such as levels.root.policy=gds"
            );

    /// <summary>Applies each <c>PATH=VALUE</c> in turn.</summary>
    public ScenarioText With(params IEnumerable<string> assignments) =>
        assignments.Aggregate(this, (text, assignment) => text.Set(assignment));

    /// <summary>The value is YAML; <c>null</c> removes the key.</summary>
    public ScenarioText Set(string path, string value, string source) =>
        Set(
            path,
            value.Trim() is "null" or "~" ? null : YamlText.Parse(value, _ => source) ?? new Scalar(source, ""),
            source
        );

    /// <summary>In a path, a list's item goes by its name or index, and <c>*</c> stands for every item.</summary>
    public ScenarioText Set(string path, Node? value, string source)
    {
        var steps = path.Split('.');
        if (steps.Length > YamlText.MaxDepth || steps.Contains(""))
            throw Node.Error(source, "", "the path must be keys joined by dots, such as levels.root.policy");
        return this with { Root = (Mapping)Replace(Root, steps, value, source)! };
    }

    /// <summary>Replaces the workload's source with these files.</summary>
    public ScenarioText WithTrace(IEnumerable<string> files)
    {
        const string Source = "--trace";
        var without = Sources.Aggregate(this, (text, key) => text.Set($"workload.{key}", (Node?)null, Source));
        return without.Set(
            "workload.trace",
            new Sequence(Source, [.. files.Select(file => new Scalar(Source, file))]),
            Source
        );
    }

    public override string ToString() => YamlText.Write(Root);

    private static ScenarioText Read(Stream stream, string name)
    {
        var bytes = new MemoryStream();
        var block = new byte[64 * 1024];
        for (int count; (count = stream.Read(block)) > 0; )
        {
            bytes.Write(block, 0, count);
            if (bytes.Length > MaxBytes)
                throw new BadInputException(
                    $"{name}: larger than 8 MiB, the limit for a scenario. A trace goes after --trace"
                );
        }

        bytes.Position = 0;
        var encoding = bytes.GetBuffer() switch
        {
            [> 0, 0, > 0, 0, ..] => Encoding.Unicode,
            [0, > 0, 0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };
        return Parse(new StreamReader(bytes, encoding, detectEncodingFromByteOrderMarks: true).ReadToEnd(), name);
    }

    private static Node? Replace(Node? node, string[] steps, Node? value, string source)
    {
        if (steps is not [var step, .. var rest])
            return value;
        if (node is Sequence list)
        {
            var names = list
                .Items.Select((item, index) => ((item as Mapping)?["name"] as Scalar)?.Text ?? index.ToString())
                .ToList();
            var chosen =
                names.IndexOf(step) is >= 0 and var named ? named
                : int.TryParse(step, out var index) ? index
                : -1;
            if (step != "*" && (uint)chosen >= names.Count)
                throw Node.Error(source, "", $"no item is named '{step}'. {Suggestion.For(step, names)}");
            return list with
            {
                Items =
                [
                    .. list
                        .Items.Select(
                            (item, at) => step == "*" || at == chosen ? Replace(item, rest, value, source) : item
                        )
                        .OfType<Node>(),
                ],
            };
        }

        if (node is null && value is null)
            return null;

        // "policy: gds" is short for "policy: { name: gds }".
        var mapping = node as Mapping ?? new Mapping(source, node is null ? [] : [new Pair(node.Source, "name", node)]);
        return mapping.With(step, Replace(mapping[step], rest, value, source));
    }
}
