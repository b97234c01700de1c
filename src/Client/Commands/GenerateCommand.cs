using System.CommandLine;
using HierCache.Client.Output;
using HierCache.Silo.Commands;
using HierCache.Simulation.Replay;
using HierCache.Workloads.Traces.Output;

namespace HierCache.Client.Commands;

internal static class GenerateCommand
{
    public static Command Create()
    {
        var output = new Option<string>("--output", "-o")
        {
            Description = "The file to write; - is standard output. An ending of .gz or .zst compresses it.",
            HelpName = "file",
            Required = true,
        };
        var format = new Option<string?>("--format")
        {
            Description =
                "csv, text (time id size) or oracleGeneral. By default .txt is text, .bin is oracleGeneral, and all else is csv.",
            HelpName = "name",
        };
        var command = new Command("generate", "Write a scenario's workload as a trace.") { output, format };
        var scenarios = new ScenarioOptions(command, withFormat: false);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var scenario = scenarios.Read(parsed);
                var path = parsed.GetRequiredValue(output);
                string[] edges = [.. scenario.Tree.EdgeNames()];
                var chosen = parsed.Given(format)?.Choice(TraceWriter.Formats);
                using var writer = TraceWriter.Create(
                    path,
                    chosen,
                    edges.Length > 1 ? edges : null,
                    scenarios.Inputs(parsed, scenario)
                );
                using var reader = new BatchReader(scenario with { Warmup = default }, warmupRequests: 0);
                await ProgressBar.ShowAsync(progress =>
                {
                    foreach (var batch in ReadAhead.Batches(reader, 16_384, cancel))
                    {
                        foreach (ref readonly var request in batch.Requests.Span)
                            writer.Write(request);
                        progress.Replayed(new ReplayProgress(reader.RequestsRead, reader.Progress));
                    }

                    writer.Commit();
                    return Task.FromResult(0);
                });

                foreach (var warning in reader.Summary.Input.Warnings)
                    Terminal.Warn(warning);
                Terminal.Say($"Wrote {reader.RequestsRead:N0} requests to {(path == "-" ? "standard output" : path)}.");
            }
        );
        return command.WithExamples(
            "hiercache generate prowgen --output proxy.csv",
            "hiercache generate che --output che.oracleGeneral.zst",
            "hiercache generate --trace access.log --output access.bin"
        );
    }
}
