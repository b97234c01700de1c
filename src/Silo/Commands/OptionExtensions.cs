using System.CommandLine;
using System.CommandLine.Parsing;
using HierCache.Scenarios;

namespace HierCache.Silo.Commands;

/// <summary>
/// Adds options to commands, and reads them. Options are taken as text and read by the scenario's own rules, so that
/// units and messages are the same in both.
/// </summary>
internal static class OptionExtensions
{
    public static Option<string?> AddText(
        this Command command,
        string name,
        string helpName,
        string description,
        string? fallback = null
    )
    {
        var option = new Option<string?>(name) { Description = description, HelpName = helpName };
        if (fallback is not null)
            option.DefaultValueFactory = _ => fallback;
        command.Options.Add(option);
        return option;
    }

    public static Option<T> AddOption<T>(this Command command, string name, string description, string? helpName = null)
    {
        var option = new Option<T>(name) { Description = description, HelpName = helpName };
        command.Options.Add(option);
        return option;
    }

    /// <summary>The option's value or its fallback. Null if it has neither.</summary>
    public static Value? Given(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) is { } text ? Value.OfOption(option.Name, text) : null;

    /// <summary>The options that have a value, given or by default, by name.</summary>
    public static Dictionary<string, string> OptionValues(this ParseResult parsed)
    {
        var values = new Dictionary<string, string>();
        foreach (var result in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            var value = result.GetValueOrDefault<object?>();
            if (value is not (null or false or string[] { Length: 0 }))
                values[result.Option.Name] = value is string[] list ? string.Join(' ', list) : $"{value}";
        }

        return values;
    }
}
