using System.CommandLine;
using System.CommandLine.Parsing;
using HierCache.Caching;
using HierCache.Scenarios;

namespace HierCache.Silo.Commands;

/// <summary>
/// An option that the command line leaves out comes from its environment variable, such as HIERCACHE_SILO_PORT, or else
/// from the settings file.
/// </summary>
internal static class OptionDefaults
{
    private const string SettingsOption = "--settings";

    // If the command line gives one option of a group, no default may add another.
    private static readonly string[][] ExclusiveGroups =
    [
        ["--in-process", "--cluster"],
        ["--json", "--csv"],
        ["--budget", "--target-hit-ratio"],
    ];

    public static string VariableOf(string option) =>
        "HIERCACHE_" + option.TrimStart('-').Replace('-', '_').ToUpperInvariant();

    public static void AddTo(RootCommand root)
    {
        var settings = new Option<string?>(SettingsOption)
        {
            Description =
                "A YAML or JSON file of options, such as 'silo-port: 11112'. "
                + "Variables such as HIERCACHE_SILO_PORT work too.",
            HelpName = "file",
            Recursive = true,
        };
        root.Options.Add(settings);
    }

    public static string? SettingsPath(ParseResult parsed) =>
        parsed.GetResult(SettingsOption)?.Tokens is [var named] ? named.Value : ReadVariable(SettingsOption);

    /// <summary>The arguments to add to the command line.</summary>
    public static List<string> ArgumentsFor(ParseResult parsed)
    {
        var given = GivenWords(parsed);
        var settings = LoadSettings(parsed);
        var arguments = new List<string>();
        foreach (var option in SettableOptions(parsed.CommandResult.Command))
        {
            if (given.Contains(option.Name) || IsExcluded(option, given))
                continue;

            var values = ValuesFromEnvironment(option) ?? ValuesFromSettings(option, settings);
            foreach (var value in values)
            {
                if (option.ValueType != typeof(bool))
                    arguments.Add($"{option.Name}={value}");
                else if (IsTrue(option, value))
                    arguments.Add(option.Name);
            }
        }

        return arguments;
    }

    /// <summary>
    /// An error about an option, with the line of the settings file if the option's value came from there.
    /// </summary>
    public static BadInputException WithSource(BadInputException error, ParseResult parsed)
    {
        var name = error.Message.Split(':')[0];
        var option = parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == name);
        if (option is null || EntryOf(option, LoadSettings(parsed)) is not { } entry)
            return error;

        var used = parsed.GetResult(option)?.Tokens.Select(token => token.Value) ?? [];
        var isFromFile = used.SequenceEqual(entry.OneOrMore.Select(value => value.Text));
        return isFromFile ? new BadInputException($"{entry.Node.Source}: {error.Message["--".Length..]}") : error;
    }

    // Every token, and the full name of every option that was given, however it was written.
    private static HashSet<string> GivenWords(ParseResult parsed)
    {
        var tokens = parsed.Tokens.Select(token => token.Value);
        var results = parsed.CommandResult.Children.OfType<OptionResult>();
        var names = results.Where(result => !result.Implicit).Select(result => result.Option.Name);
        return [.. tokens, .. names];
    }

    private static Value? LoadSettings(ParseResult parsed)
    {
        if (SettingsPath(parsed) is not { } path)
            return null;

        var file = ScenarioText.Load(path, kind: "settings file");

        // One file may serve several commands, so it may hold the options of any of them.
        var root = parsed.RootCommandResult.Command;
        var options = root.Subcommands.Append(root).SelectMany(SettableOptions);
        var keys = options.SelectMany(option => new[] { KebabCaseKey(option), CamelCaseKey(option) });
        return new Value(file.Root, "").WithKeys([.. keys.Distinct()]);
    }

    private static IEnumerable<Option> SettableOptions(Command command) =>
        command.Options.Where(option => option.Action is null && option.Name != SettingsOption);

    private static bool IsExcluded(Option option, HashSet<string> given) =>
        ExclusiveGroups.Any(group => group.Contains(option.Name) && group.Any(given.Contains));

    private static string[]? ValuesFromEnvironment(Option option)
    {
        var text = ReadVariable(option.Name);
        if (text is null)
            return null;

        var isRepeatable = option.ValueType == typeof(string[]);
        if (!isRepeatable)
            return [text];
        return text.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
    }

    private static IEnumerable<string> ValuesFromSettings(Option option, Value? settings) =>
        EntryOf(option, settings)?.OneOrMore.Select(value => value.Text) ?? [];

    private static Value? EntryOf(Option option, Value? settings) =>
        settings?[KebabCaseKey(option)] ?? settings?[CamelCaseKey(option)];

    private static bool IsTrue(Option option, string text) =>
        Value.OfOption(option.Name, text).Choice(["true", "false", "1", "0"]) is "true" or "1";

    private static string? ReadVariable(string option)
    {
        var text = Environment.GetEnvironmentVariable(VariableOf(option));
        return string.IsNullOrEmpty(text) ? null : text;
    }

    private static string KebabCaseKey(Option option) => option.Name["--".Length..];

    private static string CamelCaseKey(Option option)
    {
        var words = KebabCaseKey(option).Split('-');
        var capitalized = words.Skip(1).Select(word => char.ToUpperInvariant(word[0]) + word[1..]);
        return words[0] + string.Concat(capitalized);
    }
}
