using System.Net;

namespace HierCache.Scenarios.Http;

/// <summary>Reads and checks the scenario's <c>http</c> section.</summary>
internal static class HttpReader
{
    public const int MaxRoutes = 5000;

    private const long MinSlice = 64 << 10;
    private const long MaxSlice = 64 << 20;

    public static HttpRules Read(Value? http)
    {
        if (http is null)
            return HttpRules.None;

        http.WithKeys("trustedProxies", "slice", "origins", "routes");
        var trusted = http["trustedProxies"]?.OneOrMore.Select(ReadNetwork) ?? [];
        var entries = http["origins"]?.Entries.ToList() ?? [];
        var origins = entries.ToDictionary(entry => entry.Key, entry => PoolReader.Read(entry.Key, entry.Value));
        var routes = ReadRoutes(http["routes"], origins);

        var used = routes.Routes.Select(route => route.Origin?.Name).ToHashSet();
        if (entries.Find(entry => !used.Contains(entry.Key)) is { Value: { } unused } idle)
            throw unused.Error($"no route uses it. Add origin: {idle.Key} to one; a route with no match takes all");
        return new HttpRules([.. trusted], [.. origins.Values], routes) { Slice = ReadSlice(http["slice"]) };
    }

    private static long? ReadSlice(Value? value) =>
        value switch
        {
            null => HttpRules.DefaultSlice,
            { Text: "none" } => null,
            _ when Units.Bytes(value.Text) is null => throw value.Error("write a size from 64KiB to 64MiB, or none"),
            _ => value.Bytes(MinSlice, MaxSlice),
        };

    private static IPNetwork ReadNetwork(Value value)
    {
        // The parser would take "10" or "10.1" for an address.
        var text = value.Text;
        var isWhole = text.Contains(':') || text.Count(letter => letter == '.') == 3;
        if (isWhole && IPAddress.TryParse(text, out var address))
            return new IPNetwork(address, 8 * address.GetAddressBytes().Length);
        if (isWhole && IPNetwork.TryParse(text, out var network))
            return network;
        throw value.Error($"'{text}' is not an address or a network, such as 10.0.0.7, 10.0.0.0/8 or fd00::/8");
    }

    private static RouteTable ReadRoutes(Value? list, Dictionary<string, PoolSettings> origins)
    {
        var entries = list?.Items ?? [];
        if (entries.Count > MaxRoutes)
            throw list!.Error($"there are {entries.Count:N0} routes, and the limit is {MaxRoutes:N0}");

        var routes = new List<Route>();
        var names = new HashSet<string?>();
        foreach (var entry in entries)
        {
            var route = RouteReader.Read(entry, origins);
            if (!names.Add(route.Name))
                throw entry.Error("two routes have this name");
            CheckCanMatch(route, routes, entry);
            routes.Add(route);
        }

        return new RouteTable([.. routes]);
    }

    private static void CheckCanMatch(Route route, List<Route> earlier, Value entry)
    {
        var takers = new List<string?>();
        foreach (var alternative in route.Match.Alternatives())
        {
            if (earlier.Find(other => other.Match.Covers(alternative)) is not { } taker)
                return;
            takers.Add(taker.Name);
        }

        var names = string.Join(" and ", takers.Distinct());
        throw entry.Error($"this route can never match: the first match wins, and all its requests go to {names}");
    }
}
