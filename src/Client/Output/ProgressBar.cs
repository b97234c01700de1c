using HierCache.Simulation.Replay;
using Spectre.Console;

namespace HierCache.Client.Output;

/// <summary>A progress bar on standard error if that is a terminal, and nothing otherwise.</summary>
internal sealed class ProgressBar(ProgressTask? task)
{
    // Spectre takes a full bar for a finished task, but another stage may follow.
    private const double MaxShare = 0.999;

    public static async Task<T> ShowAsync<T>(Func<ProgressBar, Task<T>> work)
    {
        var terminal = OpenTerminal();
        if (terminal is null)
            return await work(new ProgressBar(task: null));

        // A command that is stuck is abandoned when it is interrupted, and would leave the cursor hidden.
        AppDomain.CurrentDomain.ProcessExit += (_, _) => terminal.Cursor.Show();

        ProgressColumn[] columns =
        [
            new TaskDescriptionColumn(),
            new ProgressBarColumn(),
            new PercentageColumn(),
            new ElapsedTimeColumn(),
        ];
        var display = terminal.Progress().AutoClear(true).Columns(columns);
        return await display.StartAsync(context =>
        {
            var task = context.AddTask("Starting", maxValue: 1);
            return work(new ProgressBar(task));
        });
    }

    /// <summary><c>share</c> is the part that is done, from 0 to 1, or null if that is not known.</summary>
    public void SetStage(string description, double? share = null)
    {
        if (task is null)
            return;

        task.Description = Markup.Escape(description);
        task.IsIndeterminate = share is null;
        task.Value = Math.Min(share ?? 0, MaxShare);
    }

    public void Report(ReplayProgress progress)
    {
        if (task is not null)
            SetStage($"{progress.Requests:N0} requests", progress.Share);
    }

    /// <summary>Standard error, or null if it cannot show a progress bar.</summary>
    private static IAnsiConsole? OpenTerminal()
    {
        if (Console.IsErrorRedirected)
            return null;

        var settings = new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(Console.Error),
            Interactive = InteractionSupport.Yes,
        };
        var terminal = AnsiConsole.Create(settings);
        return terminal.Profile.Capabilities.Ansi ? terminal : null;
    }
}
