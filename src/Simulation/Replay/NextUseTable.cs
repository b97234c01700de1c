using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Scenarios;

namespace HierCache.Simulation.Replay;

/// <summary>
/// For each request, the number of the next for the same object. It takes a pass over the workload, and four bytes a
/// request.
/// </summary>
internal sealed class NextUseTable
{
    private const int MaxRequests = 1 << 30;

    private SlotArray<uint> _next = new();

    public NextUseTable(Scenario scenario, BatchReader reader)
    {
        // An edge sees only its own clients' requests, so if edges look ahead, the next use must be at the same edge.
        var tree = scenario.Tree;
        var byEdge = tree.Levels[0].Ids.Any(edge => LooksAheadAlone(tree.Caches[edge].Settings));

        // For each key, the number of its last request plus one, so that 0 means none.
        var lastUses = new KeyTable<int>();
        var buffer = new Request[4096];
        while (reader.Read(buffer) is { } batch)
        {
            if (reader.RequestsRead > MaxRequests)
            {
                var message = $"belady can look ahead over at most {MaxRequests:N0} requests; set workload.limit";
                throw new BadInputException(message);
            }

            foreach (ref readonly var request in batch.Requests.Span)
            {
                var key = byEdge ? SplitMix.Hash(request.Key, (ulong)request.Edge) : request.Key;
                ref var lastUse = ref lastUses[lastUses.FindOrAdd(key)];
                if (lastUse > 0 && !request.Ttl.IsRemoval)
                    _next[lastUse - 1] = request.Number;
                lastUse = (int)request.Number + 1;
            }
        }
    }

    /// <summary>Sets <see cref="Request.NextUse"/> in each request.</summary>
    public void Mark(Span<Request> requests)
    {
        foreach (ref var request in requests)
            request = request with { NextUse = _next[(int)request.Number] };
    }

    private static bool LooksAheadAlone(CacheSettings settings) =>
        settings.Cooperation is null && settings.Policy.Needs.HasFlag(Requirement.NextUse);
}
