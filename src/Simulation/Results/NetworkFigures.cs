using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Simulation.Results;

/// <summary>Turns counts by route into the links' load and the clients' times, by the formulas of Rodriguez et al.</summary>
internal static class NetworkFigures
{
    public static NetworkResult Of(Network network, IReadOnlyList<RouteCount> counts, double seconds)
    {
        var traffic = new Traffic[network.Links.Count];
        foreach (var count in counts)
        {
            foreach (var link in network[count.Route].Links)
                traffic[link] += new Traffic(count.Requests, count.Bytes);
        }

        List<LinkResult> links = [.. network.Links.Zip(traffic, (link, carried) => Describe(link, carried, seconds))];
        var times = counts
            .Select(count =>
            {
                var route = network[count.Route];
                var pace = Pace(network, links, route);
                return (
                    count.Requests,
                    Connection: network.ConnectionSeconds(route),
                    Lookup: route.LookupSeconds,
                    Transmission: pace * count.Bytes / count.Requests
                );
            })
            .ToList();

        var steady = !links.Exists(link => link.Overloaded);
        return new NetworkResult(
            SpreadOf(times.Select(time => (time.Requests, time.Connection))),
            SpreadOf(times.Select(time => (time.Requests, time.Lookup))),
            steady ? SpreadOf(times.Select(time => (time.Requests, time.Transmission))) : null,
            steady
                ? SpreadOf(times.Select(time => (time.Requests, time.Connection + time.Lookup + time.Transmission)))
                : null,
            links
        );
    }

    /// <summary>Seconds for each byte. Caches pass bytes on as they arrive, so the slowest link sets it.</summary>
    public static double Pace(Network network, IReadOnlyList<LinkResult> links, Route route) =>
        route.Links.Max(link => network.Links[link].SecondsPerByte(links[link].Load ?? 0));

    public static IEnumerable<string> Warnings(NetworkResult? network) =>
        (network?.Links ?? [])
            .Where(link => link.Overloaded)
            .Select(link =>
                $"the link '{link.Name}' is overloaded, at {link.Load * 100:N0}% of its bandwidth. Its queue grows without end, so there is no transmission time"
            );

    private static LinkResult Describe(LinkGroup link, Traffic carried, double seconds)
    {
        double? rate = seconds == 0 ? null : carried.Bytes / seconds / link.Count;
        var load = double.IsFinite(link.Link.Bandwidth) ? rate / link.Link.Bandwidth : null;
        return new LinkResult(link.Name, link.Count, carried.Requests, carried.Bytes, 8 * rate, load, load >= 1);
    }

    private static Spread SpreadOf(IEnumerable<(long Requests, double Seconds)> times)
    {
        var sorted = times.OrderBy(time => time.Seconds).ToList();
        var total = sorted.Sum(time => (double)time.Requests);
        double Percentile(double share)
        {
            double seen = 0;
            return sorted.Find(time => (seen += time.Requests) >= share * total).Seconds;
        }

        return new Spread(
            ResultBuilder.Ratio(sorted.Sum(time => time.Requests * time.Seconds), total),
            Percentile(0.5),
            Percentile(0.9),
            Percentile(0.99)
        );
    }
}
