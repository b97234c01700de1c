using System.CommandLine;
using HierCache.Scenarios;
using HierCache.Workloads.Traces;

namespace HierCache.Client.Commands;

/// <summary>Options for a trace whose form is not recognised. Each sets the scenario key of the same name.</summary>
internal sealed class TraceFormatOptions
{
    private const string ColumnsOption = "--columns";

    private readonly (Option<string?> Option, string Key)[] _options =
    [
        (
            new("--format")
            {
                Description =
                    $"The trace's format: {string.Join(", ", TraceFormats.Names)}. By default it is recognised by content.",
                HelpName = "name",
            },
            "format"
        ),
        (
            new(ColumnsOption)
            {
                Description =
                    "Which column holds what, by name or by number from 1: key=url,size=3,time=ts,client=ip,edge=pop.",
                HelpName = "field=column,...",
            },
            "columns"
        ),
        (
            new("--time-format")
            {
                Description =
                    "How the trace spells times, where that is ambiguous: a pattern such as 'dd/MM/yyyy HH:mm:ss', or a unit from days to nanoseconds.",
                HelpName = "pattern",
            },
            "timeFormat"
        ),
    ];

    /// <summary>A command that writes traces has a <c>--format</c> of its own.</summary>
    public TraceFormatOptions(Command command, bool withFormat = true)
    {
        _options = withFormat ? _options : _options[1..];
        Array.ForEach(_options, entry => command.Options.Add(entry.Option));
    }

    public ScenarioText Apply(ScenarioText text, ParseResult parsed) =>
        _options.Aggregate(text, (changed, entry) =>
            parsed.GetValue(entry.Option) is { } value
                ? changed.Set($"workload.{entry.Key}", ToNode(entry.Option.Name, value), entry.Option.Name)
                : changed
        );

    private static Node ToNode(string option, string value) =>
        option != ColumnsOption
            ? new Scalar(option, value)
            : new Mapping(
                option,
                [
                    .. value
                        .Split(',')
                        .Select(part =>
                            part.Split('=', 2, StringSplitOptions.TrimEntries) is [var field, var column]
                                ? new Pair(option, field, new Scalar(option, column))
                                : throw Node.Error(
                                    option,
                                    "",
                                    $"'{part}' is not FIELD=COLUMN, such as key=url or size=3"
                                )
                        ),
                ]
            );
}
