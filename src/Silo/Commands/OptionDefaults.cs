using System.CommandLine;
using HierCache.Scenarios;

namespace HierCache.Silo.Commands;

/// <summary>An option that the command line leaves out comes from its variable, such as HIERCACHE_SILO_PORT, or else from the settings file.</summary>
internal static class OptionDefaults
{
    private const string SettingsName = "--settings";

    // What the command line chose is not contradicted by a default.
    private static readonly string[][] Rivals =
    [
        ["--in-process", "--cluster"],
        ["--json", "--csv"],
        ["--budget", "--target-hit-ratio"],
    ];

    public static string VariableOf(string option) =>
        "HIERCACHE_" + option.TrimStart('-').Replace('-', '_').ToUpperInvariant();

    public static void AddTo(RootCommand root) =>
        root.Options.Add(
            new Option<string?>(SettingsName)
            {
                Description =
                    "A YAML or JSON file of options, such as 'silo-port: 11112'. Variables such as HIERCACHE_SILO_PORT work too.",
                HelpName = "file",
                Recursive = true,
            }
        );

    /// <summary>The arguments to add.</summary>
    public static IEnumerable<string> For(ParseResult parsed)
    {
        var root = parsed.RootCommandResult.Command;
        var given = parsed.Tokens.Select(token => token.Value).ToHashSet();
        given.UnionWith(
            parsed
                .CommandResult.Children.OfType<System.CommandLine.Parsing.OptionResult>()
                .Where(result => !result.Implicit)
                .Select(result => result.Option.Name)
        );
        var path = parsed.GetResult(SettingsName)?.Tokens is [var named] ? named.Value : Variable(SettingsName);
        var file = path is null
            ? null
            : new Value(ScenarioText.Load(path, kind: "settings file").Root, "").WithKeys([
                .. root
                    .Subcommands.Append(root)
                    .SelectMany(Settable)
                    .Select(option => option.Name[2..])
                    .Distinct()
                    .SelectMany(name => (string[])[name, CamelCase(name)])
                    .Distinct(),
            ]);

        foreach (
            var option in Settable(parsed.CommandResult.Command)
                .Where(option =>
                    !given.Contains(option.Name)
                    && !Rivals.Any(rivals => rivals.Contains(option.Name) && rivals.Any(given.Contains))
                )
        )
        {
            var values = Variable(option.Name) is { } variable
                ? option.ValueType == typeof(string[])
                    ? variable.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                    : [variable]
                : (file?[option.Name[2..]] ?? file?[CamelCase(option.Name[2..])])?.OneOrMore.Select(value => value.Text)
                    ?? [];
            foreach (var value in values)
            {
                if (option.ValueType != typeof(bool))
                    yield return $"{option.Name}={value}";
                else if (Value.OfOption(option.Name, value).Choice(["true", "false", "1", "0"]) is "true" or "1")
                    yield return option.Name;
            }
        }
    }

    private static IEnumerable<Option> Settable(Command command) =>
        command.Options.Where(option => option.Action is null && option.Name != SettingsName);

    private static string? Variable(string option) =>
        Environment.GetEnvironmentVariable(VariableOf(option)) is { Length: > 0 } value ? value : null;

    private static string CamelCase(string name) =>
        string.Concat(
            name.Split('-').Select((word, index) => index == 0 ? word : char.ToUpperInvariant(word[0]) + word[1..])
        );
}
