namespace HierCache.Tests.Caching.Freshness;

public class LifetimeTests
{
    private const string Tree =
        "levels: [{ name: edge, caches: 2, capacity: 9 objects }, { name: root, capacity: 9 objects }]";

    [Theory]
    [InlineData("levels.edge.cooperation=null", "root-0")]
    [InlineData("levels.edge.cooperation.lookup=query", "edge-0")]
    public void A_copy_carries_its_age_from_cache_to_cache(string change, string holder)
    {
        var tree = new TinyTree(Tree, "workload.ttl=10s", change);
        tree.Get(1, edge: 0);
        tree.Now = 8;
        Assert.Equal([holder, "edge-1", "origin"], [tree.Get(1, edge: 1), tree.Get(1, edge: 1), tree.Get(1, edge: 1)]);
    }

    [Fact]
    public void An_object_is_fetched_once_in_each_update_period()
    {
        var tree = new TinyTree(Tree, "workload.updatePeriod=10s");

        // The first fetch only fills the caches, and need not fall at the start of a period.
        var fetches = Enumerable.Range(0, 100).Where(step => tree.Get(1, edge: step % 2) == "origin").Skip(1).ToList();
        Assert.InRange(fetches.Count, 9, 10);
        Assert.All(fetches.Zip(fetches.Skip(1)), pair => Assert.Equal(10, pair.Second - pair.First));
    }

    [Theory]
    [InlineData("keep", "edge-0", 5)]
    [InlineData("refetch", "origin", 7)]
    public void A_new_size_is_a_hit_unless_it_means_a_new_version(string rule, string server, long held)
    {
        var tree = new TinyTree(Tree, $"workload.sizeChange={rule}");
        tree.Get(1, size: 5);
        Assert.Equal(server, tree.Get(1, size: 7));
        Assert.Equal((1, held), (tree.CountsOf("edge-0").SizeChanges, tree.CountsOf("edge-0").Held.Bytes));
    }
}
