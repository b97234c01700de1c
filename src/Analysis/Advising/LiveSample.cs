using HierCache.Caching.Storage;
using HierCache.Workloads;
using HierCache.Workloads.Sampling;

namespace HierCache.Analysis.Advising;

/// <summary>Every request for a share of the objects, which is the <c>Rate</c>, as they reached the advisor.</summary>
internal sealed record LiveSample(SampledRequest[] Requests, double Rate)
{
    /// <summary>It stands for the mean size of a cache's copies, most of which came with a miss.</summary>
    public static double MeanSizeOf(IEnumerable<SampledRequest> requests)
    {
        var fetched = requests.Where(request => request.AskedOrigin && request.Access.Ttl.IsStored);
        var sizes = fetched.Any() ? fetched : requests;
        return sizes.Average(request => (double)request.Access.Size);
    }

    /// <summary>Silos send their requests late, and each when it has been answered.</summary>
    public void SortByArrival() => Array.Sort(Array.ConvertAll(Requests, request => request.Access.Time), Requests);

    public RecordedSource ToSource(IReadOnlyList<string> edges)
    {
        var purges = new KeyTable<PurgeCount>();
        var start = Requests[0].Access.Time;
        var accesses = Array.ConvertAll(Requests, ToAccess);
        var traits = Traits.Sizes | Traits.Times | Traits.Sites | Traits.Ttls;
        return new RecordedSource([new PackedAccesses(accesses)], new Recording(traits, edges, InputSummary.Empty));

        // A purge that is new for an object makes a new version of it.
        Access ToAccess(SampledRequest request)
        {
            var access = request.Access;
            var slot = request.Purge == 0 ? purges.Find(access.Key) : purges.FindOrAdd(access.Key);
            var seen = slot < 0 ? default : purges[slot];
            if (request.Purge != 0 && request.Purge != seen.Latest)
            {
                seen = new PurgeCount(request.Purge, request.IsPurgeSoft, seen.Count + 1);
                purges[slot] = seen;
            }

            return access with
            {
                Time = access.Time - start,
                Ttl = access.Ttl.AfterPurges(seen.Count, seen.IsSoft),
            };
        }
    }

    private readonly record struct PurgeCount(uint Latest, bool IsSoft, long Count);
}
