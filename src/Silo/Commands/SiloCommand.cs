using System.CommandLine;
using HierCache.Silo.Hosting;

namespace HierCache.Silo.Commands;

internal static class SiloCommand
{
    /// <summary>
    /// Stops the silo when its standard input closes. A supervisor's end of that pipe closes however it dies, so no
    /// silo is left behind.
    /// </summary>
    public const string StopWithInput = "--stop-with-input";

    public static T Configure<T>(T command)
        where T : Command
    {
        command.Description = "Start one silo, with the Orleans dashboard.";
        var options = new SiloOptions(command);
        var stopWithInput = new Option<bool>(StopWithInput) { Hidden = true };
        command.Options.Add(stopWithInput);
        command.SetAction(RunAsync);
        return command.WithExamples(
            "hiercache silo",
            "hiercache run --cluster localhost",
            "hiercache silo --cluster redis://10.0.0.5:6379 --address 10.0.0.7"
        );

        async Task RunAsync(ParseResult parsed, CancellationToken cancel)
        {
            // Not disposed, since the input may close after the silo has stopped.
            var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
            if (parsed.GetValue(stopWithInput))
                CancelWhenInputCloses(stop);
            var read = CommandParser.Rereading(parsed, again => Configuration.Of(again, options.Read(again)));
            await SiloHost.RunAsync(read, stop.Token);
        }
    }

    private static void CancelWhenInputCloses(CancellationTokenSource stop)
    {
        var reading = Task.Factory.StartNew(DiscardInput, TaskCreationOptions.LongRunning);
        _ = reading.ContinueWith(_ => stop.Cancel(), TaskScheduler.Default);
    }

    private static void DiscardInput() => Console.OpenStandardInput().CopyTo(Stream.Null);
}
