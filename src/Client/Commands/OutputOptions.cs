using System.CommandLine;
using HierCache.Caching;
using HierCache.Client.Output;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Commands;

/// <summary>The options that choose the format of a command's result.</summary>
internal sealed class OutputOptions
{
    private readonly Option<bool> _json = new("--json") { Description = "Print the result as JSON." };
    private readonly Option<bool> _csv = new("--csv") { Description = "Print the result as CSV." };
    private readonly Option<string?> _report = new("--report")
    {
        Description = "Also write a page with charts, which opens offline.",
        HelpName = "file.html",
    };

    public OutputOptions(Command command, bool withReport = true)
    {
        command.Options.Add(_json);
        command.Options.Add(_csv);
        if (withReport)
            command.Options.Add(_report);
    }

    /// <summary>Call this before the work, so that a bad option or path fails at once.</summary>
    public ResultWriter Open(ParseResult parsed, IEnumerable<string> inputs)
    {
        var format = ReadFormat(parsed);
        var reportPath = parsed.GetValue(_report);
        if (reportPath == "-")
            throw new BadInputException("--report needs a file: the result goes to standard output");

        var title = $"hiercache {parsed.CommandResult.Command.Name}";
        var report = reportPath is null ? null : new OutputFile(reportPath, inputs);
        return new ResultWriter(format, title, reportPath, report);
    }

    private ResultFormat ReadFormat(ParseResult parsed)
    {
        var json = parsed.GetValue(_json);
        var csv = parsed.GetValue(_csv);
        if (json && csv)
            throw new BadInputException("give --json or --csv, not both");

        if (json)
            return ResultFormat.Json;
        return csv ? ResultFormat.Csv : ResultFormat.Text;
    }
}
