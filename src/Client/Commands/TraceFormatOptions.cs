using System.CommandLine;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Workloads.Traces;

namespace HierCache.Client.Commands;

/// <summary>Options for a trace whose format is not recognised. Each sets the scenario key of the same name.</summary>
/// <param name="command">The command that gets the options.</param>
/// <param name="withFormat">False for a command that writes traces, which has a <c>--format</c> of its own.</param>
internal sealed class TraceFormatOptions(Command command, bool withFormat = true)
{
    private readonly Option<string?>? _format = withFormat ? AddFormat(command) : null;
    private readonly Option<string?> _columns = command.AddText(
        "--columns",
        "field=column,...",
        "Which column holds what, by name or by number from 1: key=url,size=3,time=ts,client=ip,edge=pop."
    );
    private readonly Option<string?> _logFormat = command.AddText(
        "--log-format",
        "format",
        "The nginx log_format or Apache LogFormat that wrote the log, as it stands in the configuration."
    );
    private readonly Option<string?> _timeFormat = command.AddText(
        "--time-format",
        "pattern",
        "How the trace spells times, where that is ambiguous: day-first, month-first, "
            + "a pattern such as 'dd/MM/yyyy HH:mm:ss', or a unit from days to nanoseconds."
    );

    public ScenarioText Apply(ScenarioText text, ParseResult parsed)
    {
        if (_format is not null && parsed.GetValue(_format) is { } format)
            text = text.Set("workload.format", new Scalar(_format.Name, format), _format.Name);
        if (parsed.GetValue(_columns) is { } columns)
            text = text.Set("workload.columns", ParseColumns(columns), _columns.Name);
        if (parsed.GetValue(_logFormat) is { } logFormat)
            text = text.Set("workload.logFormat", new Scalar(_logFormat.Name, logFormat), _logFormat.Name);
        if (parsed.GetValue(_timeFormat) is { } timeFormat)
            text = text.Set("workload.timeFormat", new Scalar(_timeFormat.Name, timeFormat), _timeFormat.Name);
        return text;
    }

    private static Option<string?> AddFormat(Command command)
    {
        var names = string.Join(", ", TraceFormats.Names);
        var description = $"The trace's format: {names}. By default it is recognised by content.";
        return command.AddText("--format", "name", description);
    }

    private Mapping ParseColumns(string columns) => new(_columns.Name, [.. columns.Split(',').Select(ParseColumn)]);

    private Pair ParseColumn(string entry)
    {
        var option = _columns.Name;
        if (entry.Split('=', 2, StringSplitOptions.TrimEntries) is not [var field, var column])
            throw Node.Error(option, "", $"'{entry}' is not FIELD=COLUMN, such as key=url or size=3");
        return new Pair(option, field, new Scalar(option, column));
    }
}
