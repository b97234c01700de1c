using HierCache.Caching;
using HierCache.Client.Serving;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Client;

public class ServingMemoryTests
{
    private const string Tree =
        "levels: [{ name: edge, caches: 4, capacity: 100MiB }, { name: root, capacity: 600MiB }]";

    [Theory]
    [InlineData(1450, true, 0, null)]
    [InlineData(1449, true, 0, "the caches have a capacity of 1,000 MiB")]
    [InlineData(950, false, 0, null)]
    [InlineData(1200, false, 2, null)]
    [InlineData(1199, false, 2, "the largest cache and this silo's own edges have a capacity of 800 MiB")]
    public void A_silo_alone_must_fit_the_whole_tree_and_one_in_a_cluster_its_least_share(
        long mebibytes,
        bool isAlone,
        int pinned,
        string? refusal
    )
    {
        var memory = new ServingMemory(mebibytes << 20);
        var tree = FakeSite.DesignOf(Tree).Tree;
        var error = Record.Exception(() => memory.CheckFits(tree, [.. Enumerable.Range(0, pinned)], isAlone));
        if (refusal is null)
            Assert.Null(error);
        else
            Assert.Contains(refusal, Assert.IsType<BadInputException>(error).Message);
    }
}
