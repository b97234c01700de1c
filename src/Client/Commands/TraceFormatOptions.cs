using System.CommandLine;
using HierCache.Experiments.Scenarios;
using HierCache.Workloads.Traces;

namespace HierCache.Client.Commands;

/// <summary>Options for a trace whose form is not recognised. Each sets the scenario key of the same name.</summary>
internal sealed class TraceFormatOptions
{
    private readonly (Option<string?> Option, string Key)[] _options =
    [
        (new("--format") { Description = $"The trace's format: {string.Join(", ", TraceFormats.Names)}. By default it is recognised by content.", HelpName = "name" }, "format"),
        (new("--time-format") { Description = "How the trace spells times, where that is ambiguous: 'dd/MM/yyyy HH:mm:ss'.", HelpName = "pattern" }, "timeFormat"),
    ];

    public TraceFormatOptions(Command command) => Array.ForEach(_options, entry => command.Options.Add(entry.Option));

    public ScenarioText Apply(ScenarioText text, ParseResult parsed) => _options.Aggregate(text, (changed, entry) =>
        parsed.GetValue(entry.Option) is { } value ? changed.Set($"workload.{entry.Key}", new Scalar(entry.Option.Name, value), entry.Option.Name) : changed);
}
