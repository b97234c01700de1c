using System.Collections.Concurrent;

namespace HierCache.Benchmarks.Faults;

/// <summary>For each object, the oldest version that a request which begins now may be given.</summary>
internal sealed class VersionFloors
{
    private readonly ConcurrentDictionary<int, int> _floors = new();

    public int Of(int id) => _floors.GetValueOrDefault(id);

    // Purges of one object can be acknowledged out of order.
    public void Raise(int id, int version) => _floors.AddOrUpdate(id, version, (_, floor) => Math.Max(floor, version));
}
