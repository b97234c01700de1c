using System.CommandLine;
using HierCache.Caching;
using HierCache.Client.Output;
using HierCache.Silo.Commands;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Commands;

/// <summary>The forms in which a command can give its answer.</summary>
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

    /// <summary>Checks the options now, before the work.</summary>
    public Destination Open(ParseResult parsed, IEnumerable<string> inputs) =>
        (parsed.GetValue(_json), parsed.GetValue(_csv), parsed.GetValue(_report)) switch
        {
            (true, true, _) => throw new BadInputException("give --json or --csv, not both"),
            (_, _, "-") => throw new BadInputException("--report needs a file: the result goes to standard output"),
            var (json, csv, report) => new Destination(
                $"hiercache {parsed.CommandResult.Command.Name}",
                json,
                csv,
                report,
                report is null ? null : new OutputFile(report, inputs)
            ),
        };

    internal sealed class Destination(string title, bool json, bool csv, string? reportPath, OutputFile? report)
        : IDisposable
    {
        public bool HasReport => report is not null;

        public void Show(IView view)
        {
            foreach (var warning in view.Warnings)
                Terminal.Warn(warning);
            if (json)
                Console.Out.WriteLine(view.ToJson());
            else if (csv)
                Csv.Write(Console.Out, view.ToCsv());
            else
                TextOutput.Write(view.ToBlocks());

            if (report is null)
                return;
            report.Commit(HtmlReport.Write(title, view));
            Terminal.Say($"Wrote the report to {reportPath}.");
        }

        public void Dispose() => report?.Dispose();
    }
}
