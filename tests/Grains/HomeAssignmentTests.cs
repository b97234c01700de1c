using System.Net;
using HierCache.Grains.Serving;
using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Grains;

public class HomeAssignmentTests
{
    [Fact]
    public void Disk_caches_stay_with_their_files_whatever_the_addresses_are()
    {
        for (var port = 1; port < 100; port += 3)
            Assert.Equal(
                [2, 0, 1, 1],
                Homes(HostAt(port, (1, 5)), HostAt(port + 1, (2, 6), (3, 6)), HostAt(port + 2, (0, 7)))
            );
    }

    [Fact]
    public void A_silo_that_comes_back_takes_its_caches_from_the_one_that_stood_in()
    {
        var standIn = HostAt(1, (0, 10), (1, 10), (2, 90), (3, 90));
        Assert.Equal([0, 0, 1, 1], Homes(standIn, HostAt(2, (2, 20), (3, 20))));
    }

    [Fact]
    public void A_new_silo_gets_an_even_share_and_keeps_it_once_it_has_files()
    {
        var first = HostAt(1, (0, 10), (1, 11), (2, 12), (3, 13));
        Assert.Equal([0, 0, 1, 1], Homes(first, HostAt(2)));
        Assert.Equal([0, 0, 1, 1], Homes(first, HostAt(2, (2, 90), (3, 90))));
        Assert.Equal([2, 1, 1], Homes(first, HostAt(2), HostAt(3)).CountBy(home => home).Select(load => load.Value));
    }

    private static Host HostAt(int port, params (int Cache, long Created)[] claims) =>
        new(
            SiloAddress.New(IPAddress.Loopback, port, generation: 1),
            Pinned: [],
            Array.ConvertAll(claims, claim => new DiskClaim(claim.Cache, claim.Created))
        );

    /// <summary>Each cache's home, as a place in the list.</summary>
    private static int[] Homes(params Host[] hosts)
    {
        var tree = FakeSite.DesignOf("levels: [{ name: edge, caches: 4, capacity: 1GiB, storage: disk }]").Tree;
        var homes = HomeAssignment.Of(tree, hosts, self: null);
        return Array.ConvertAll(homes, home => Array.FindIndex(hosts, host => host.Silo.Equals(home)));
    }
}
