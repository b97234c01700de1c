using HierCache.Simulation.Results;

namespace HierCache.Simulation.Sweeps;

/// <summary>One combination, with its result or the cause of its failure.</summary>
internal sealed record SweepCell(
    IReadOnlyList<KeyValuePair<string, string>> Varied,
    RunResult? Result = null,
    Exception? Error = null
)
{
    /// <summary>What it shares with the cells that differ only in their seed.</summary>
    public string Combination
    {
        get
        {
            var exceptSeed = Varied.Where(pair => pair.Key != Sweep.SeedPath);
            return string.Join(", ", exceptSeed.Select(pair => $"{pair.Key}={pair.Value}"));
        }
    }
}
