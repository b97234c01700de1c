using HierCache.Caching.Cooperation;

namespace HierCache.Tests.Caching.Cooperation;

public class CooperationTests
{
    private const string Group = """
        levels:
          - { name: edge, caches: 4, capacity: 2 objects, cooperation: { group: 4, lookup: query } }
          - { name: root, capacity: 100 objects }
        """;

    [Fact]
    public void A_query_is_answered_by_the_nearest_holder_and_the_querying_cache_keeps_a_copy()
    {
        var tree = new TinyTree(Group);
        Assert.Equal(
            ["origin", "edge-3", "edge-2"],
            [tree.Get(1, edge: 3), tree.Get(1, edge: 2), tree.Get(1, edge: 1)]
        );
        Assert.Equal("edge-1 edge-2 edge-3 root-0", tree.Holders(1));
        Assert.Equal(6, tree.CountsOf("edge-1").LookupMessages);
    }

    [Fact]
    public void Only_the_own_group_is_queried_and_large_objects_may_have_a_larger_one()
    {
        var tree = new TinyTree(Group, "levels.edge.cooperation={ group: 2, bySize: [{ minSize: 100, group: 4 }] }");
        tree.Get(1, edge: 0, size: 99);
        tree.Get(2, edge: 0, size: 100);
        Assert.Equal(["root-0", "edge-0"], [tree.Get(1, edge: 2, size: 99), tree.Get(2, edge: 2, size: 100)]);
    }

    [Fact]
    public void On_routers_the_nearest_sibling_shares_the_lowest_router()
    {
        var tree = new TinyTree(
            """
            topology: { oary: { degree: 2, spacing: 1 } }
            levels: [{ name: edge, capacity: unlimited, cooperation: { group: 4 } }]
            """
        );
        tree.Get(1, edge: 2);
        tree.Get(1, edge: 0);
        Assert.Equal("edge-0", tree.Get(1, edge: 1));
    }

    [Fact]
    public void Under_hashing_only_the_owner_keeps_the_object()
    {
        var tree = new TinyTree(Group, "levels.edge.cooperation.lookup=hash");
        tree.Get(1, edge: 0);
        var owner = tree.Holders(1).Split(' ')[0];
        Assert.All(Enumerable.Range(0, 4), edge => Assert.Equal(owner, tree.Get(1, edge)));
        Assert.Equal($"{owner} root-0", tree.Holders(1));
    }

    [Fact]
    public void A_digest_takes_effect_after_its_delay_and_can_be_wrong_both_ways()
    {
        var tree = new TinyTree(Group, "levels.edge.cooperation={ lookup: digest, digest: { delay: 2 } }");
        tree.Get(1, edge: 0);
        Assert.Equal("root-0", tree.Get(1, edge: 1));
        Assert.Equal(1, tree.CountsOf("edge-1").MissedSiblingHits);
        tree.Get(2, edge: 3);
        Assert.Equal("edge-0", tree.Get(1, edge: 2));

        tree.Get(3, edge: 3);
        tree.Get(4, edge: 3);
        Assert.Equal("root-0", tree.Get(2, edge: 0));
        Assert.Equal(1, tree.CountsOf("edge-0").FalseHits);
    }

    [Fact]
    public void A_prompt_digest_finds_all_that_queries_find_even_as_it_grows()
    {
        string[] common =
        [
            "workload.zipf.requests=30000",
            "window=1",
            "levels.edge.capacity=2MB",
            "workload.zipf.size={ median: 4kB, sigma: 1 }",
        ];
        var query = Replays.Run("che", [.. common, "levels.edge.cooperation.lookup=query"]).Levels[0];
        const string PromptDigest = "levels.edge.cooperation={ lookup: digest, digest: { delay: 0, threshold: 0 } }";
        var digest = Replays.Run("che", [.. common, PromptDigest]).Levels[0];

        Assert.Equal((query.SiblingHits, 0), (digest.SiblingHits, digest.Cooperation.MissedSiblingHits));
        Assert.True(digest.Cooperation.Messages < query.Cooperation.Messages / 4);
    }

    [Theory]
    [InlineData(64, "query")]
    [InlineData(4096, "hash")]
    public void A_large_group_fetches_each_object_once(int caches, string lookup)
    {
        var yaml = $$"""
            levels: [{ name: edge, caches: {{caches}}, capacity: unlimited, cooperation: { lookup: {{lookup}} } }]
            workload: { zipf: { objects: 300, alpha: 0, requests: 10000 } }
            window: 1
            """;
        Assert.Equal(300, Replays.Run(yaml).Origin.Requests);
    }

    [Fact]
    public void Rendezvous_spreads_keys_evenly_and_a_new_member_only_takes()
    {
        var owned = new int[21];
        for (var key = 0UL; key < 42_000; key++)
        {
            var owner = Rendezvous.Choose(key, 0, 21);
            owned[owner]++;
            Assert.True(owner == 20 || owner == Rendezvous.Choose(key, 0, 20));
        }

        Assert.All(owned, count => Assert.InRange(count, 1800, 2200));
    }
}
