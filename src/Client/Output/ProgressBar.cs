using HierCache.Simulation.Replay;
using Spectre.Console;

namespace HierCache.Client.Output;

/// <summary>A progress bar on standard error if that is a terminal, and nothing otherwise.</summary>
internal sealed class ProgressBar(ProgressTask? task)
{
    public static async Task<T> ShowAsync<T>(Func<ProgressBar, Task<T>> work)
    {
        if (Console.IsErrorRedirected)
            return await work(new ProgressBar(null));

        var console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }
        );
        if (!console.Profile.Capabilities.Ansi)
            return await work(new ProgressBar(null));

        // The command may be given up while it is stuck, with the cursor still hidden.
        AppDomain.CurrentDomain.ProcessExit += (_, _) => console.Cursor.Show();
        return await console
            .Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new ElapsedTimeColumn()
            )
            .StartAsync(context => work(new ProgressBar(context.AddTask("Starting", maxValue: 1))));
    }

    public void Stage(string description, double? share = null)
    {
        if (task is not null)
            (task.Description, task.IsIndeterminate, task.Value) = (
                Markup.Escape(description),
                share is null,
                Math.Min(share ?? 0, 0.999)
            );
    }

    public void Replayed(ReplayProgress progress)
    {
        if (task is not null)
            Stage($"{progress.Requests:N0} requests", progress.Share);
    }
}
