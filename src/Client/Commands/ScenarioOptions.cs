using System.CommandLine;
using HierCache.Caching;
using HierCache.Scenarios;

namespace HierCache.Client.Commands;

/// <summary>The scenario argument, and the options that change it.</summary>
internal sealed class ScenarioOptions
{
    private readonly Argument<string?> _scenario = new("scenario")
    {
        Description = "A YAML or JSON file, or the name of a built-in scenario.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string[]> _trace = new("--trace")
    {
        Description = "Replay these files in place of the scenario's workload; - is standard input.",
        HelpName = "file...",
        AllowMultipleArgumentsPerToken = true,
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string[]> _set = new("--set")
    {
        Description = "Change one value of the scenario. Repeat it for more.",
        HelpName = "path=value",
    };
    private readonly TraceFormatOptions _format;
    private readonly string _fallback;

    public ScenarioOptions(Command command, bool withFormat = true, string fallback = "default")
    {
        _fallback = fallback;
        command.Arguments.Add(_scenario);
        command.Options.Add(_trace);
        _format = new TraceFormatOptions(command, withFormat);
        command.Options.Add(_set);
    }

    /// <summary>A mistyped option would otherwise be taken for a file.</summary>
    public static string NotAnOption(string path, ParseResult parsed) =>
        path.StartsWith("--", StringComparison.Ordinal)
            ? throw new BadInputException(
                $"unknown option '{path.Split('=')[0]}'. {Suggestion.For(path, parsed.CommandResult.Command.Options.Select(option => option.Name))}"
            )
            : path;

    public ScenarioText ReadText(ParseResult parsed)
    {
        string[] traces = [.. (parsed.GetValue(_trace) ?? []).Select(path => NotAnOption(path, parsed))];
        var text = parsed.GetValue(_scenario) is { } path
            ? ScenarioText.Load(NotAnOption(path, parsed))
            : ScenarioText.BuiltIn(traces.Length > 0 ? "default-trace" : _fallback);
        text = _format.Apply(traces.Length > 0 ? text.WithTrace(traces) : text, parsed);
        return text.With(parsed.GetValue(_set) ?? []);
    }

    /// <summary>The files that a command must not write over.</summary>
    public IEnumerable<string> Inputs(ParseResult parsed, Scenario scenario) =>
        ((scenario.Workload.Source as Workloads.Traces.TraceSource)?.Files.Select(file => file.Path) ?? [])
            .Append(parsed.GetValue(_scenario))
            .OfType<string>();

    public Scenario Read(ParseResult parsed) => Scenario.Read(ReadText(parsed));
}
