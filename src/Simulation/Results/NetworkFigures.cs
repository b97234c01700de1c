using HierCache.Caching;
using HierCache.Caching.Topology;

namespace HierCache.Simulation.Results;

/// <summary>
/// Turns counts by route into the links' load and the clients' times, by the formulas of Rodriguez et al.
/// </summary>
internal static class NetworkFigures
{
    public static NetworkResult Of(Network network, IReadOnlyList<RouteCount> counts, double seconds)
    {
        var traffic = TrafficByLink(network, counts);
        List<LinkResult> links = [.. network.Links.Zip(traffic, (link, carried) => Describe(link, carried, seconds))];
        var times = counts.Where(count => count.Requests > 0).Select(count => TimesOf(network, links, count)).ToList();

        var isSteady = !links.Exists(link => link.Overloaded);
        var connection = SpreadOf(times, time => time.Connection);
        var lookup = SpreadOf(times, time => time.Lookup);
        var transmission = isSteady ? SpreadOf(times, time => time.Transmission) : null;
        var total = isSteady ? SpreadOf(times, time => time.Total) : null;
        return new NetworkResult(connection, lookup, transmission, total, links);
    }

    /// <summary>Seconds for each byte. Caches pass bytes on as they arrive, so the slowest link sets it.</summary>
    public static double SecondsPerByte(Network network, IReadOnlyList<LinkResult> links, Route route) =>
        route.Links.Max(link => network.Links[link].SecondsPerByte(links[link].Load ?? 0));

    public static IEnumerable<string> Warnings(NetworkResult? network)
    {
        var links = network?.Links ?? [];
        return links.Where(link => link.Overloaded).Select(OverloadWarning);
    }

    private static string OverloadWarning(LinkResult link)
    {
        var percent = link.Load * 100;
        return $"the link '{link.Name}' is overloaded, at {percent:N0}% of its bandwidth. "
            + "Its queue grows without end, so there is no transmission time";
    }

    private static Traffic[] TrafficByLink(Network network, IReadOnlyList<RouteCount> counts)
    {
        var traffic = new Traffic[network.Links.Count];
        foreach (var count in counts)
        {
            foreach (var link in network[count.Route].Links)
                traffic[link] += new Traffic(count.Requests, count.Bytes);
        }

        return traffic;
    }

    private static LinkResult Describe(LinkGroup link, Traffic carried, double seconds)
    {
        double? bytesPerSecond = seconds == 0 ? null : carried.Bytes / seconds / link.Count;
        var bitsPerSecond = 8 * bytesPerSecond;
        var load = double.IsFinite(link.Link.Bandwidth) ? bytesPerSecond / link.Link.Bandwidth : null;
        var overloaded = load >= 1;
        return new LinkResult(link.Name, link.Count, carried.Requests, carried.Bytes, bitsPerSecond, load, overloaded);
    }

    private static RouteTimes TimesOf(Network network, List<LinkResult> links, RouteCount count)
    {
        var route = network[count.Route];
        var transmission = SecondsPerByte(network, links, route) * count.Bytes / count.Requests;
        return new RouteTimes(count.Requests, network.ConnectionSeconds(route), route.LookupSeconds, transmission);
    }

    private static Spread SpreadOf(List<RouteTimes> times, Func<RouteTimes, double> secondsOf)
    {
        var sorted = times.OrderBy(secondsOf).ToList();
        var requests = sorted.Sum(time => (double)time.Requests);
        var totalSeconds = sorted.Sum(time => time.Requests * secondsOf(time));
        var mean = ResultBuilder.Ratio(totalSeconds, requests);
        return new Spread(mean, Percentile(0.5), Percentile(0.9), Percentile(0.99));

        double Percentile(double share)
        {
            double seen = 0;
            foreach (var time in sorted)
            {
                seen += time.Requests;
                if (seen >= share * requests)
                    return secondsOf(time);
            }

            return 0;
        }
    }

    /// <summary>The seconds that each of so many requests took on one route.</summary>
    private readonly record struct RouteTimes(long Requests, double Connection, double Lookup, double Transmission)
    {
        public double Total => Connection + Lookup + Transmission;
    }
}
