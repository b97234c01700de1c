using HierCache.Caching;
using HierCache.Caching.Eviction;

namespace HierCache.Tests.Caching.Eviction;

/// <summary>Small cases worked from each policy's paper, and what each is known for.</summary>
public class PolicyBehaviourTests
{
    private const string Zipf = """
        levels: [{ name: only, capacity: 100 objects }]
        workload: { zipf: { objects: 2000, alpha: 0.9, requests: 30000 } }
        """;

    [Theory]
    [InlineData("clock", 3, "abcadef", "def")]
    [InlineData("sieve", 3, "abcadef", "aef")]
    [InlineData("clock", 3, "abcabcd", "bcd")]
    [InlineData("{ name: slru, segments: 2 }", 4, "abcdabefgh", "abgh")]
    [InlineData("arc", 3, "aabcdef", "aef")]
    [InlineData("arc", 2, "aabcb", "bc")]
    [InlineData("{ name: s3fifo, small: 34% }", 3, "abcaadef", "acf")]
    public void A_worked_case_ends_with_these_objects(string policy, int capacity, string requests, string held)
    {
        var cache = PolicyContractTests.CacheWith(policy, $"{capacity} objects");
        foreach (var (time, key) in requests.Index())
            cache.ReplayIndependently(new Request(key, 1, time));
        Assert.Equal(held, string.Concat(cache.Store.Keys.Order().Select(key => (char)key)));
    }

    [Theory]
    [InlineData("lru", 0)]
    [InlineData("slru", 20)]
    [InlineData("arc", 20)]
    [InlineData("sieve", 20)]
    [InlineData("s3fifo", 20)]
    [InlineData("w-tinylfu", 20)]
    public void A_scan_leaves_so_many_of_the_hot_objects(string policy, int left)
    {
        var cache = PolicyContractTests.CacheWith(policy, "100 objects");
        var hot = Enumerable.Range(0, 200).Select(step => step % 20);
        var scan = Enumerable.Range(1000, 300);
        foreach (var (time, key) in hot.Concat(scan).Index())
            cache.ReplayIndependently(new Request((ulong)key, 1, time));
        Assert.Equal(left, cache.Store.Keys.Count(key => key < 20));
    }

    [Fact]
    public void Belady_bounds_every_policy_on_one_cache_with_equal_sizes()
    {
        var bound = Replays.Run(Zipf, "levels.only.policy={ name: belady, bypass: true }").Hits;
        Assert.All(Policies.ByName.Keys, policy =>
            Assert.InRange(Replays.Run(Zipf, $"levels.only.policy={policy}").Hits, 1, bound - 1)
        );
    }

    [Fact]
    public void Admission_on_the_second_request_keeps_one_timers_out()
    {
        var design = Replays.Read(Zipf, "levels.only.admit.requests=2").ToDesign(0);
        var cache = new Cache(design, id: 0);
        var hits = "abaa".Select((key, time) => cache.ReplayIndependently(new Request(key, 1, time))).ToList();
        Assert.Equal([false, false, false, true], hits);
        Assert.Equal(['a'], cache.Store.Keys);
    }

    [Fact]
    public void A_cost_of_latency_follows_the_link()
    {
        long Hits(string cost, string link)
        {
            string[] changes =
            [
                "workload.zipf.size={ median: 4kB, sigma: 1.5 }",
                "levels.only.capacity=1MB",
                $"levels.only.link={link}",
                $"levels.only.policy={{ name: gdsf, cost: {cost} }}",
            ];
            return Replays.Run(Zipf, changes).Hits;
        }

        // Powers of two keep the ranks exactly proportional.
        Assert.Equal(Hits("1", "{ delay: 250ms }"), Hits("latency", "{ delay: 250ms }"));
        Assert.Equal(Hits("bytes", "{ bandwidth: 1MiB/s }"), Hits("latency", "{ bandwidth: 1MiB/s }"));
        Assert.True(Hits("1", "{ delay: 250ms }") > Hits("bytes", "{ delay: 250ms }"));
        Assert.Contains("needs a link", Replays.Refusal(Zipf, "levels.only.policy={ name: gds, cost: latency }"));
    }
}
