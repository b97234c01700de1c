using System.CommandLine;
using HierCache.Analysis.Traces;
using HierCache.Client.Output;
using HierCache.Client.Views;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Workloads.Statistics;

namespace HierCache.Client.Commands;

internal static class AnalyzeCommand
{
    public static Command Create()
    {
        var traces = new Argument<string[]>("trace")
        {
            Description = "The trace's files; - is standard input.",
            Arity = ArgumentArity.OneOrMore,
        };
        var maxObjects = new Option<string?>("--max-objects")
        {
            Description =
                $"Sample by key past this many objects, which take about 120 bytes each. The default is {StreamCounter.DefaultMaxObjects:N0}.",
            HelpName = "count",
        };
        var command = new Command("analyze", "Show what is in a trace, and what an LRU cache of each size would miss.")
        {
            traces,
            maxObjects,
        };
        var formats = new TraceFormatOptions(command);
        var outputs = new OutputOptions(command);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var files = parsed
                    .GetRequiredValue(traces)
                    .Select(path => ScenarioOptions.NotAnOption(path, parsed))
                    .ToList();
                var source = Scenario
                    .Read(formats.Apply(ScenarioText.BuiltIn("default-trace").WithTrace(files), parsed))
                    .Source;
                var limit = parsed.Given(maxObjects)?.Count(100, 500_000_000) ?? StreamCounter.DefaultMaxObjects;
                using var output = outputs.Open(parsed, files);
                output.Show(
                    new AnalysisView(
                        await ProgressBar.ShowAsync(progress =>
                            Task.FromResult(TraceAnalysis.Of(source, limit, progress.Replayed, cancel))
                        ),
                        files
                    )
                );
            }
        );
        return command.WithExamples(
            "hiercache analyze access.log",
            "hiercache analyze requests.csv --columns key=asset,size=3 --json"
        );
    }
}
