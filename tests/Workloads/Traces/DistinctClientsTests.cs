using HierCache.Workloads.Traces;

namespace HierCache.Tests.Workloads.Traces;

public sealed class DistinctClientsTests
{
    [Theory]
    [InlineData(1000, 0)]
    [InlineData(500_000, 5000)]
    public void Few_clients_are_counted_and_very_many_are_estimated(int count, int tolerance)
    {
        var clients = new DistinctClients();
        for (var request = 0; request < 2 * count; request++)
            clients.Add(ObjectKey.OfClient(BitConverter.GetBytes(request % count)));
        Assert.InRange(clients.Count, count - tolerance, count + tolerance);
    }
}
