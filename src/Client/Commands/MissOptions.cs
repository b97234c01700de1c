using System.CommandLine;
using HierCache.Caching;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Simulation.Misses;

namespace HierCache.Client.Commands;

/// <summary>What a run can do with the misses of its caches.</summary>
internal sealed class MissOptions(Command command)
{
    private readonly Option<bool> _filterEffects = command.AddOption<bool>(
        "--filter-effects",
        "Add the statistics of the stream that leaves each level."
    );
    private readonly Option<string[]> _saveMisses = command.AddOption<string[]>(
        "--save-misses",
        "Save the misses of a cache or a level as a trace.",
        "name=file"
    );

    public MissListeners Open(ParseResult parsed, Scenario scenario, IEnumerable<string> inputs, bool forReport)
    {
        var wantsEffects = forReport || parsed.GetValue(_filterEffects);
        var effects = wantsEffects ? new FilterEffects(scenario, withCurve: forReport) : null;

        var recorders = new List<MissRecorder>();
        foreach (var value in parsed.GetValue(_saveMisses) ?? [])
        {
            var (name, path) = SplitNameAndFile(value);
            recorders.Add(new MissRecorder(scenario.Tree, name, path, inputs));
        }

        return new MissListeners(scenario, effects, recorders);
    }

    private static (string Name, string Path) SplitNameAndFile(string value)
    {
        var parts = value.Split('=', 2);
        if (parts.Length < 2 || parts[1] is "" or "-")
            throw new BadInputException($"--save-misses {value}: expected NAME=FILE, such as edge-0=misses.csv");
        return (parts[0], parts[1]);
    }
}
