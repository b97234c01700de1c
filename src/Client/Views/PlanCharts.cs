using HierCache.Analysis.Charting;
using HierCache.Analysis.Planning;
using HierCache.Caching.Storage;
using HierCache.Client.Output;
using HierCache.Scenarios;

namespace HierCache.Client.Views;

/// <summary>The charts of a plan's report: the gain against the budget, for each medium that the plan sized.</summary>
internal sealed class PlanCharts(PlanResult plan)
{
    public IEnumerable<Block> ToBlocks()
    {
        List<Block> blocks = [];
        if (plan.Curve.Count > 0)
            blocks.Add(GainChart("Gain against budget", "Memory of all caches", plan.Budget!, plan.Curve));
        if (plan.DiskCurve is { } diskCurve)
            blocks.Add(GainChart("Gain against disk budget", "Disk of all caches", plan.DiskBudget!, diskCurve));
        if (blocks.Count > 0)
            blocks.Add(new Paragraph(Explanation()));
        return blocks;
    }

    private string Explanation()
    {
        var hasDisk = plan.Present.Result.Disk is not null;
        var text =
            $"Each design is stretched to each budget, and compared with the {plan.BaselineName()} at its own size. "
            + $"Where a line flattens, more {(hasDisk ? "room" : "memory")} stops paying.";
        if (hasDisk)
            text += " A chart varies one medium, and any other has the plan's total.";
        if (plan.DiskWrites is not null)
            text += " The bound on writes was checked only at the plan's own sizes.";
        return text;
    }

    private Figure GainChart(string title, string label, string budget, IReadOnlyList<BudgetPoint> curve)
    {
        var isInBytes = Units.Capacity(budget)?.Unit == CapacityUnit.Bytes;
        var budgetAxis = isInBytes ? Axis.Size(label) : Axis.Log($"{label} (objects)");
        Series[] series =
        [
            GainSeries("plan", point => point.PlanCost),
            GainSeries(plan.BaselineName(), point => point.PresentCost),
            GainSeries("unlimited space", _ => plan.Unlimited.Cost),
        ];
        return new Figure(new Chart(title, budgetAxis, Axis.Percent($"Saving in {plan.CostName()}"), series));

        Series GainSeries(string name, Func<BudgetPoint, double> costAt) =>
            Series.Of(name, curve, point => point.Budget, point => GainOverPresent(costAt(point)));
    }

    private double? GainOverPresent(double cost)
    {
        var isComparable = plan.Present.Cost > 0 && cost < Objectives.Overloaded;
        return isComparable ? 1 - (cost / plan.Present.Cost) : null;
    }
}
