using System.CommandLine;
using HierCache.Silo.Hosting;

namespace HierCache.Silo.Commands;

internal static class SiloCommand
{
    /// <summary>For a supervisor: its end of the pipe closes however it dies, and no silo is left behind.</summary>
    public const string StopWithInput = "--stop-with-input";

    public static T Configure<T>(T command)
        where T : Command
    {
        command.Description = "Start one silo, with the Orleans dashboard.";
        var options = new SiloOptions(command);
        var stopWithInput = new Option<bool>(StopWithInput) { Hidden = true };
        command.Options.Add(stopWithInput);
        command.SetAction(
            async (parsed, cancel) =>
            {
                var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
                if (parsed.GetValue(stopWithInput))
                    _ = Task
                        .Factory.StartNew(
                            () => Console.OpenStandardInput().CopyTo(Stream.Null),
                            TaskCreationOptions.LongRunning
                        )
                        .ContinueWith(_ => stop.Cancel(), TaskScheduler.Default);
                await SiloHost.RunAsync(options.Read(parsed), role: null, stop.Token);
            }
        );
        return command.WithExamples(
            "hiercache silo",
            "hiercache run --cluster localhost",
            "hiercache silo --cluster redis://10.0.0.5:6379 --address 10.0.0.7"
        );
    }
}
