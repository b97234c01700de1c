using HierCache.Grains.Replay;

namespace HierCache.Tests.Grains;

public class RequestOrderTests
{
    [Fact]
    public void Parts_merge_in_request_order_even_where_numbers_wrap()
    {
        var random = new Random(1);
        var requests = Enumerable
            .Range(0, 1000)
            .Where(_ => random.Next(3) > 0)
            .Select(step => new Request((ulong)step, 1, 0, random.Next(5), unchecked(uint.MaxValue - 500 + (uint)step)))
            .ToArray();

        var merged = RequestOrder.Merge([.. RequestOrder.ByEdge(requests, 6, new(1))], new(1)).ToArray();

        Assert.Equal(requests.Select(request => request.Key), merged.Select(request => request.Key));
    }
}
