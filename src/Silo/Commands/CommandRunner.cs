using System.CommandLine;
using HierCache.Caching;

namespace HierCache.Silo.Commands;

/// <summary>Runs a command line, and turns every way that it can end into one message and an exit code.</summary>
internal static class CommandRunner
{
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;

    /// <summary>How long an interrupted command has to end. One that is stuck on a pipe would never end.</summary>
    public static TimeSpan GracePeriod { get; set; } = TimeSpan.FromSeconds(2);

    private static bool IsDebugging => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("HIERCACHE_DEBUG"));

    public static async Task<int> RunAsync(RootCommand root, string[] arguments)
    {
        HelpExamples.AddTo(root);
        OptionDefaults.AddTo(root);

        using var interruption = new Interruption();
        try
        {
            var parsed = CommandParser.Parse(root, arguments);
            var configuration = new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            var running = Task.Run(() => parsed.InvokeAsync(configuration, interruption.Token));
            var first = await Task.WhenAny(running, interruption.GraceExpired);
            return first == running ? await running : ReportInterruption();
        }
        catch (Exception error)
        {
            if (IsDebugging)
                Console.Error.WriteLine(error);
            return interruption.Token.IsCancellationRequested ? ReportInterruption() : ReportError(error);
        }
    }

    private static int ReportInterruption()
    {
        Terminal.Say("interrupted");
        return Interrupted;
    }

    private static int ReportError(Exception error)
    {
        var message = error is OutOfMemoryException ? "out of memory" : error.Message;
        Terminal.Say($"error: {message}");
        return error is BadInputException ? BadInput : Failed;
    }
}
