using HierCache.Proxy.Slices;

namespace HierCache.Tests.Proxy.Slices;

public class ConvoyTests
{
    private const long Mebibyte = 1 << 20;

    private readonly Convoy _convoy = new();

    [Fact]
    public void A_paused_client_costs_another_less_than_a_second_in_all()
    {
        _convoy.Advance("paused", 0, Mebibyte);
        var waits = Enumerable.Range(0, 2048).Select(slice => _convoy.Advance("fast", slice * Mebibyte, Mebibyte));
        Assert.InRange(waits.Sum(wait => wait.TotalSeconds), 0.1, 1);
    }

    [Fact]
    public void Only_the_client_in_front_waits_and_only_while_the_other_is_there()
    {
        _convoy.Advance("behind", 0, Mebibyte);
        Assert.NotEqual(TimeSpan.Zero, _convoy.Advance("ahead", 20 * Mebibyte, Mebibyte));
        Assert.Equal(TimeSpan.Zero, _convoy.Advance("behind", Mebibyte, Mebibyte));

        _convoy.Leave("behind");
        Assert.Equal(TimeSpan.Zero, _convoy.Advance("ahead", 21 * Mebibyte, Mebibyte));
    }
}
