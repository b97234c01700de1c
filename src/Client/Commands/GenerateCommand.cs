using System.CommandLine;
using HierCache.Client.Output;
using HierCache.Silo.Commands;
using HierCache.Simulation.Replay;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Commands;

internal sealed class GenerateCommand(Command command)
{
    private const int BatchSize = 16_384;

    private readonly Option<string> _output = AddOutput(command);
    private readonly Option<string?> _format = command.AddText(
        "--format",
        "name",
        "csv, text (time id size) or oracleGeneral. By default .txt is text, .bin is oracleGeneral, "
            + "and all else is csv."
    );
    private readonly ScenarioOptions _scenarios = new(command, withFormat: false);

    public static Command Create()
    {
        var command = new Command("generate", "Write a scenario's workload as a trace.");
        command.SetAction(new GenerateCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache generate prowgen --output proxy.csv",
            "hiercache generate che --output che.oracleGeneral.zst",
            "hiercache generate --trace access.log --output access.bin"
        );
    }

    private static Option<string> AddOutput(Command command)
    {
        var output = new Option<string>("--output", "-o")
        {
            Description = "The file to write; - is standard output. An ending of .gz or .zst compresses it.",
            HelpName = "file",
            Required = true,
        };
        command.Options.Add(output);
        return output;
    }

    private static void Copy(BatchReader reader, TraceWriter writer, ProgressBar progress, CancellationToken cancel)
    {
        foreach (var batch in ReadAhead.Batches(reader, BatchSize, cancel))
        {
            foreach (ref readonly var request in batch.Requests.Span)
                writer.Write(request);
            progress.Report(new ReplayProgress(reader.RequestsRead, reader.Progress));
        }

        writer.Commit();
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var scenario = _scenarios.Read(parsed);
        var path = parsed.GetRequiredValue(_output);
        string[] edges = [.. scenario.Tree.EdgeNames()];
        var format = parsed.Given(_format)?.Choice(TraceWriter.Formats);
        var inputs = _scenarios.Inputs(parsed, scenario);

        // The trace names each request's edge only if there is more than one.
        using var writer = TraceWriter.Create(path, format, edges.Length > 1 ? edges : null, inputs);
        using var reader = new BatchReader(scenario with { Warmup = default }, warmupRequests: 0);
        await ProgressBar.ShowAsync(progress =>
        {
            Copy(reader, writer, progress, cancel);
            return Task.FromResult(0);
        });

        foreach (var warning in reader.Summary.Input.Warnings)
            Terminal.Warn(warning);
        WrittenTraces.WarnOfLosses(scenario, reader.Summary.Traits, writer.HasSlices);
        var destination = path == "-" ? "standard output" : path;
        Terminal.Say($"Wrote {writer.Written:N0} requests to {destination}.");
    }
}
