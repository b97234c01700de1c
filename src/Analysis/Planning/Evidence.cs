using HierCache.Caching;
using HierCache.Workloads;
using HierCache.Workloads.Traces;

namespace HierCache.Analysis.Planning;

/// <summary>Decides whether enough of a workload can be replayed for a plan to be trusted.</summary>
internal static class Evidence
{
    public const string Option = "--force";

    /// <summary>Fewer cannot be split into parts, even by force.</summary>
    private const int MinRequests = 100;

    /// <summary>With fewer, chance alone can move a hit ratio by more than five points.</summary>
    private const int MinLaterRequests = 300;

    /// <summary>Throws if there is a reason for doubt. A plan that is forced gets the reasons as warnings.</summary>
    public static List<string> Check(WorkloadProfile workload, bool isForced)
    {
        var dropped = MostlyDropped(workload.Input);
        var causes = dropped is null ? "" : $". Reading the log: {string.Join("; ", workload.Input.Warnings)}";
        if (workload.Requests < MinRequests || workload.LaterRequests == 0)
        {
            throw new BadInputException(
                $"the workload has {workload.Requests:N0} requests, and a plan needs at least {MinRequests}, "
                    + $"with some in its last third{causes}"
            );
        }

        List<string> doubts = [.. new[] { dropped, TooShort(workload) }.OfType<string>()];
        if (doubts.Count == 0 || isForced)
            return doubts;

        var advice = dropped is null ? "Give a longer workload, or add" : "To plan for what is left, add";
        throw new BadInputException($"{doubts[0]}. {advice} {Option}{causes}");
    }

    private static string? MostlyDropped(InputSummary input)
    {
        var kept = input.Lines - input.Skipped.Values.Sum();
        var dropped = input.Skipped.Where(skipped => WasRequest(skipped.Key)).Sum(skipped => skipped.Value);
        if (dropped <= kept)
            return null;

        return $"only {kept:N0} of the log's {kept + dropped:N0} requests can be replayed, "
            + "so a plan may not suit its traffic";
    }

    // Blank lines, headers and purges are not requests, so nothing is lost with them.
    private static bool WasRequest(string reason) => Enum.Parse<SkipReason>(reason, ignoreCase: true).NeedsWarning();

    private static string? TooShort(WorkloadProfile workload)
    {
        if (workload.LaterRequests >= MinLaterRequests)
            return null;

        return $"a plan is judged on the last third of the workload, and {workload.LaterRequests:N0} requests "
            + $"are too few to tell a gain from chance: that takes {MinLaterRequests}";
    }
}
