using HierCache.Caching;
using HierCache.Caching.Eviction;

namespace HierCache.Tests.Caching.Eviction;

/// <summary>What every policy must do, whatever it evicts. Each registered policy is tested.</summary>
public class PolicyContractTests
{
    public static TheoryData<string> Names => [.. Policies.ByName.Keys];

    internal static Cache CacheWith(string policy, string capacity)
    {
        var scenario = Replays.Read($"levels: [{{ name: only, capacity: {capacity}, policy: {policy} }}]");
        return new Cache(scenario.ToDesign(0), id: 0);
    }

    [Theory, MemberData(nameof(Names))]
    public void It_keeps_its_account_under_any_mix_of_requests_and_removals(string policy)
    {
        foreach (var (seed, capacity) in new[] { "1 objects", "2 objects", "37 objects", "300B", "5000B" }.Index())
        {
            var cache = CacheWith(policy, capacity);
            var random = new Random(seed);
            var held = new Dictionary<ulong, long>();
            for (var step = 0; step < 3000; step++)
            {
                var key = (ulong)random.Next(random.Next(1, 150));
                var size = (long)random.Next(1, 400);
                if (random.Next(10) == 0)
                {
                    cache.Remove(key);
                    held.Remove(key);
                }
                else
                {
                    var hadRoom = cache.Store.Room >= cache.Store.Capacity.Weigh(size);
                    var nextUse = (uint)(step + random.Next(1, 99));
                    var request = new Request(key, size, step, number: (uint)step, nextUse: nextUse);
                    var hit = cache.ReplayIndependently(request);
                    Assert.Equal(held.ContainsKey(key), hit);

                    // A policy may decline an object for which there is no room, but then it must evict nothing.
                    var stored = cache.Store.Find(key) >= 0;
                    var declined = !hit && !hadRoom && cache.Store.Count == held.Count;
                    Assert.True(stored || declined);
                    if (stored)
                        held.TryAdd(key, size);
                }

                var keys = cache.Store.Keys.ToList();
                Assert.Subset(held.Keys.ToHashSet(), keys.ToHashSet());
                held = keys.ToDictionary(kept => kept, kept => held[kept]);
                Assert.Equal((held.Count, held.Values.Sum()), (cache.Store.Count, cache.Store.Bytes));
                Assert.True(cache.Store.Room >= 0);
            }
        }
    }

    [Theory, MemberData(nameof(Names))]
    public void It_evicts_nothing_while_there_is_room_or_for_an_object_that_cannot_fit(string policy)
    {
        var cache = CacheWith(policy, "1000B");
        for (var step = 0; step < 50; step++)
            cache.ReplayIndependently(new Request((ulong)(step % 10), 100, step));
        Assert.False(cache.ReplayIndependently(new Request(99, 1001, 50)));

        Assert.Equal((10, 40, 0), (cache.Store.Count, cache.Counts.Hits.Requests, cache.Counts.Evictions));
    }

    [Theory, MemberData(nameof(Names))]
    public void It_counts_bytes_past_32_bits(string policy)
    {
        var cache = CacheWith(policy, "20GiB");
        for (var key = 0UL; key < 5; key++)
            cache.ReplayIndependently(new Request(key, 6L << 30, key));

        Assert.Equal((18L << 30, 30L << 30), (cache.Store.Bytes, cache.Counts.Requests.Bytes));
    }

    [Theory, MemberData(nameof(Names))]
    public void It_works_without_a_limit(string policy)
    {
        var cache = CacheWith(policy, "unlimited");
        for (var step = 0; step < 3000; step++)
            cache.ReplayIndependently(new Request((ulong)(step % 1000), 100, step));

        Assert.Equal(2000, cache.Counts.Hits.Requests);
    }

    [Theory, MemberData(nameof(Names))]
    public void It_allocates_nothing_for_each_request(string policy)
    {
        var cache = CacheWith(policy, "100 objects");
        var random = new Random(1);
        long Allocated()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            for (var step = 0; step < 50_000; step++)
                cache.ReplayIndependently(new Request((ulong)random.Next(random.Next(1, 1000)), 10, step));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The first pass grows the tables.
        Allocated();
        Assert.InRange(Allocated(), 0, 16_000);
    }
}
