using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Workloads;

namespace HierCache.Client.Commands;

/// <summary>A trace that is written from a log has only times, keys and sizes.</summary>
internal static class WrittenTraces
{
    public static void WarnOfLosses(Scenario scenario, Traits traits, bool hasSlices)
    {
        if (traits.HasFlag(Traits.Ttls) || scenario.PassesLoggedRequestsBy)
        {
            Terminal.Warn(
                "the new trace has the right keys, but cannot hold lifetimes, purges, "
                    + "or that a response is not stored, so a replay of it hits more"
            );
        }

        if (hasSlices)
            Terminal.Warn("in the new trace, each slice that a range touches is a request of its own");
    }
}
