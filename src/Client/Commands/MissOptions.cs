using System.CommandLine;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Misses;
using HierCache.Simulation.Replay;
using HierCache.Simulation.Results;

namespace HierCache.Client.Commands;

/// <summary>What a run can do with the misses of its caches.</summary>
internal sealed class MissOptions
{
    private readonly Option<bool> _filterEffects = new("--filter-effects")
    {
        Description = "Add the statistics of the stream that leaves each level.",
    };
    private readonly Option<string[]> _save = new("--save-misses")
    {
        Description = "Save the misses of a cache or a level as a trace.",
        HelpName = "name=file",
    };

    public MissOptions(Command command)
    {
        command.Options.Add(_filterEffects);
        command.Options.Add(_save);
    }

    public Listeners Open(ParseResult parsed, Scenario scenario, IEnumerable<string> inputs, bool forReport)
    {
        var recorders = (parsed.GetValue(_save) ?? []).Select(save =>
            save.Split('=', 2) is [var name, not ("" or "-") and var path]
                ? new MissRecorder(scenario.Tree, name, path, inputs)
                : throw new BadInputException($"--save-misses {save}: expected NAME=FILE, such as edge-0=misses.csv")
        );
        return new Listeners(
            forReport || parsed.GetValue(_filterEffects) ? new FilterEffects(scenario, withCurve: forReport) : null,
            [.. recorders]
        );
    }

    /// <summary>One attempt's listeners. Nothing is saved unless the attempt finishes.</summary>
    internal sealed class Listeners(FilterEffects? effects, List<MissRecorder> recorders) : IMissListener, IDisposable
    {
        public IMissListener? IfAny => effects is not null || recorders.Count > 0 ? this : null;

        public void OnMisses(IReadOnlyList<ReadOnlyMemory<Request>> streams, bool startsCounting)
        {
            effects?.OnMisses(streams, startsCounting);
            recorders.ForEach(recorder => recorder.OnMisses(streams, startsCounting));
        }

        public RunResult Finish(RunResult result)
        {
            foreach (var recorder in recorders)
            {
                recorder.Commit();
                Terminal.Say(
                    $"Wrote {recorder.Written:N0} misses to {recorder.Path}.{(recorder.Warmup > 0 ? $" The first are from the warm-up: replay it with warmup: {recorder.Warmup}" : "")}"
                );
            }

            return result with
            {
                Streams = effects?.Summarize(),
            };
        }

        public void Dispose() => recorders.ForEach(recorder => recorder.Dispose());
    }
}
