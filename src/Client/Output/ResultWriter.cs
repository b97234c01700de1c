using HierCache.Silo.Commands;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Output;

internal enum ResultFormat
{
    Text,
    Json,
    Csv,
}

/// <summary>Prints a command's result on standard output, and writes the HTML report if one was asked for.</summary>
internal sealed class ResultWriter(ResultFormat format, string reportTitle, string? reportPath, OutputFile? report)
    : IDisposable
{
    public bool HasReport => report is not null;

    public void Write(IView view)
    {
        foreach (var warning in view.Warnings)
            Terminal.Warn(warning);

        if (format == ResultFormat.Json)
            Console.Out.WriteLine(view.ToJson());
        else if (format == ResultFormat.Csv)
            Csv.Write(Console.Out, view.ToCsv());
        else
            TextOutput.Write(view.ToBlocks());

        if (report is not null)
        {
            report.Commit(HtmlReport.Render(reportTitle, view));
            Terminal.Say($"Wrote the report to {reportPath}.");
        }
    }

    public void Dispose() => report?.Dispose();
}
