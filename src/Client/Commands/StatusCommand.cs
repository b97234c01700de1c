using System.CommandLine;
using HierCache.Client.Views;
using HierCache.Grains.Status;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

internal sealed class StatusCommand(Command command)
{
    private readonly AdminClient _admin = new(command);
    private readonly OutputOptions _outputs = new(command, withReport: false);

    public static Command Create()
    {
        var command = new Command("status", "List a running cluster's silos, runs and caches.");
        command.SetAction(new StatusCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache status",
            "HIERCACHE_TOKEN=... hiercache status --admin http://10.0.0.7:8181 --json"
        );
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        using var output = _outputs.Open(parsed, inputs: []);
        var status = await _admin.CallAsync<ClusterStatus>(parsed, HttpMethod.Get, "api/status", body: null, cancel);
        output.Write(new StatusView(status));
    }
}
