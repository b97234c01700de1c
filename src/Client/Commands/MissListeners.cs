using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Misses;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;
using HierCache.Workloads;

namespace HierCache.Client.Commands;

/// <summary>The miss listeners of one attempt at a replay. Nothing is saved unless the attempt finishes.</summary>
internal sealed class MissListeners(Scenario scenario, FilterEffects? effects, List<MissRecorder> recorders)
    : IMissListener,
        IDisposable
{
    public bool IsEmpty => effects is null && recorders.Count == 0;

    public void OnMisses(IReadOnlyList<ReadOnlyMemory<Request>> streams, bool startsCounting)
    {
        effects?.OnMisses(streams, startsCounting);
        foreach (var recorder in recorders)
            recorder.OnMisses(streams, startsCounting);
    }

    /// <summary>Commits the saved traces, and adds the statistics of the miss streams to the result.</summary>
    public RunResult Finish(RunResult result, Traits traits)
    {
        if (recorders.Count > 0)
            WrittenTraces.WarnOfLosses(scenario, traits, recorders.Exists(recorder => recorder.HasSlices));
        foreach (var recorder in recorders)
        {
            recorder.Commit();
            var message = $"Wrote {recorder.Written:N0} misses to {recorder.Path}.";
            if (recorder.Warmup > 0)
                message += $" The first are from the warm-up: replay it with warmup: {recorder.Warmup}";
            Terminal.Say(message);
        }

        var streams = effects?.Summarize();
        return result with { Streams = streams };
    }

    public void Dispose()
    {
        foreach (var recorder in recorders)
            recorder.Dispose();
    }
}
