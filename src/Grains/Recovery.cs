using HierCache.Grains.Replay;

namespace HierCache.Grains;

/// <summary>Starts work again when a silo is lost. Counts depend on the scenario alone, so the second try gives what the first would have.</summary>
internal sealed class Recovery(Action<string> say)
{
    // Orleans needs some seconds to agree that a silo is dead, and until then new grains may still be placed on it.
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestOutage = TimeSpan.FromSeconds(60);
    private const int MostOutages = 5;

    private long _lastSaid = long.MinValue / 2;

    /// <summary>An attempt calls its argument once it has made progress, which ends an outage.</summary>
    public async Task<T> RunAsync<T>(Func<Action, Task<T>> attempt, string? whyNotAgain, CancellationToken cancel)
    {
        var outages = 0;
        var outage = new System.Diagnostics.Stopwatch();
        while (true)
        {
            try
            {
                return await attempt(outage.Reset);
            }
            catch (Exception error)
                when (!cancel.IsCancellationRequested && RunException.From(error) is { State: RunState.Lost } lost)
            {
                if (whyNotAgain is not null)
                    throw new RunException(
                        RunState.Failed,
                        $"{lost.Message}, and the run cannot start again: {whyNotAgain}"
                    );
                if (outage.Elapsed > LongestOutage || (!outage.IsRunning && ++outages > MostOutages))
                    throw new RunException(RunState.Failed, $"{lost.Message}, and the cluster did not recover");

                // Many cells meet the same loss, and one word of it is enough.
                if (
                    !outage.IsRunning
                    && Environment.TickCount64 - Interlocked.Exchange(ref _lastSaid, Environment.TickCount64) > 2000
                )
                    say($"{lost.Message}; starting again on the silos that are left");
                outage.Start();
                await Task.Delay(Pause, cancel);
            }
        }
    }
}
