using System.CommandLine;
using HierCache.Client.Views;
using HierCache.Grains.Status;
using HierCache.Silo.Commands;

namespace HierCache.Client.Commands;

internal static class StatusCommand
{
    public static Command Create()
    {
        var command = new Command("status", "List a running cluster's silos, runs and caches.");
        var admin = new AdminClient(command);
        var outputs = new OutputOptions(command, withReport: false);
        command.SetAction(
            async (parsed, cancel) =>
            {
                using var output = outputs.Open(parsed, []);
                output.Show(
                    new StatusView(
                        await admin.CallAsync<ClusterStatus>(parsed, HttpMethod.Get, "api/status", body: null, cancel)
                    )
                );
            }
        );
        return command.WithExamples(
            "hiercache status",
            "HIERCACHE_TOKEN=... hiercache status --admin http://10.0.0.7:8181 --json"
        );
    }
}
