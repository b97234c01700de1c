using HierCache.Scenarios;
using HierCache.Simulation.Results;

namespace HierCache.Analysis.Planning;

/// <summary>A measure that is worse in one design than in another. For every measure, less is better.</summary>
/// <param name="Measure">An objective's name, or <see cref="DiskWrites"/>.</param>
/// <param name="From">Its value in the first design.</param>
/// <param name="To">Its value in the second.</param>
internal sealed record Regression(string Measure, double From, double To)
{
    public const string DiskWrites = "disk-writes";

    /// <summary>The measures that rise by more than the share <c>tolerance</c>.</summary>
    public static List<Regression> Between(RunResult before, RunResult after, double tolerance = 0)
    {
        Regression Compare(string measure, Func<RunResult, double> valueOf) =>
            new(measure, valueOf(before), valueOf(after));

        List<Regression> measures =
        [
            Compare(Units.NameOf(Objective.OriginRequests), result => result.Origin.Requests),
            Compare(Units.NameOf(Objective.OriginBytes), result => result.Origin.Bytes),
            Compare(Units.NameOf(Objective.Latency), result => Objective.Latency.CostOf(result)),
            Compare(DiskWrites, result => result.Disk?.WrittenBytes ?? 0),
        ];
        return measures.FindAll(measure => measure.To > measure.From * (1 + tolerance));
    }
}
