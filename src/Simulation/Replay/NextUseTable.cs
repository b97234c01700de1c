using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Scenarios;

namespace HierCache.Simulation.Replay;

/// <summary>For each request, the number of the next for the same object. It takes a pass over the workload, and four bytes a request.</summary>
internal sealed class NextUseTable
{
    private const int MaxRequests = 1 << 30;

    private SlotArray<uint> _next = new();

    /// <summary>An edge sees only its own clients' requests, so where edges foresee, "the same" includes the edge.</summary>
    public NextUseTable(Scenario scenario, BatchReader reader)
    {
        var byEdge = scenario
            .Tree.Levels[0]
            .Ids.Any(edge =>
                scenario.Tree.Caches[edge].Settings is { Cooperation: null } settings
                && settings.Policy.Needs.HasFlag(Requirement.NextUse)
            );
        var last = new KeyTable<int>();
        var buffer = new Request[4096];
        while (reader.Read(buffer) is { } batch)
        {
            if (reader.RequestsRead > MaxRequests)
                throw new BadInputException(
                    $"belady can look ahead over at most {MaxRequests:N0} requests; set workload.limit"
                );
            foreach (ref readonly var request in batch.Requests.Span)
            {
                ref var before = ref last[
                    last.FindOrAdd(byEdge ? SplitMix.Hash(request.Key, (ulong)request.Edge) : request.Key)
                ];
                if (before > 0)
                    _next[before - 1] = request.Number;
                before = (int)request.Number + 1;
            }
        }
    }

    public void Mark(Span<Request> requests)
    {
        foreach (ref var request in requests)
            request = new Request(
                request.Key,
                request.Size,
                request.Time,
                request.Edge,
                request.Number,
                _next[(int)request.Number]
            );
    }
}
