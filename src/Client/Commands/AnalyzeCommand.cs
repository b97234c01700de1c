using System.CommandLine;
using HierCache.Analysis.Traces;
using HierCache.Client.Output;
using HierCache.Client.Views;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Workloads.Statistics;

namespace HierCache.Client.Commands;

internal sealed class AnalyzeCommand(Command command)
{
    private static readonly string MaxObjectsHelp =
        "Sample by key past this many objects, which take about 120 bytes each. "
        + $"The default is {StreamCounter.DefaultMaxObjects:N0}.";

    private readonly Argument<string[]> _traces = command.AddArgument<string[]>(
        "trace",
        "The trace's files; - is standard input.",
        ArgumentArity.OneOrMore
    );
    private readonly Option<string?> _maxObjects = command.AddText("--max-objects", "count", MaxObjectsHelp);
    private readonly TraceFormatOptions _format = new(command);
    private readonly OutputOptions _outputs = new(command);

    public static Command Create()
    {
        var command = new Command("analyze", "Show what is in a trace, and what an LRU cache of each size would miss.");
        command.SetAction(new AnalyzeCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache analyze access.log",
            "hiercache analyze requests.csv --columns key=asset,size=3 --json"
        );
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var files = Array.ConvertAll(parsed.GetRequiredValue(_traces), path => ScenarioOptions.CheckPath(path, parsed));
        var text = ScenarioText.BuiltIn("default-trace").WithTrace(files);
        var source = Scenario.Read(_format.Apply(text, parsed)).Source;
        var maxObjects = parsed.Given(_maxObjects)?.Count(100, 500_000_000) ?? StreamCounter.DefaultMaxObjects;
        using var output = _outputs.Open(parsed, files);

        var analysis = await ProgressBar.ShowAsync(progress =>
            Task.FromResult(TraceAnalysis.Of(source, maxObjects, progress.Report, cancel))
        );
        output.Write(new AnalysisView(analysis, files));
    }
}
