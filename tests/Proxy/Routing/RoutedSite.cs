using HierCache.Tests.Proxy.Fakes;

namespace HierCache.Tests.Proxy.Routing;

internal static class RoutedSite
{
    /// <summary>A site on three silos that takes any host, with this <c>http</c> section.</summary>
    public static FakeSite With(string http) => Of($"{FakeSite.TwoEdges}\nhttp: {{ {http} }}");

    /// <summary>One route for every request.</summary>
    public static FakeSite WithRoute(string rules) => With($"routes: [{{ {rules} }}]");

    public static FakeSite Of(string scenario)
    {
        var origins = new Dictionary<string, Uri> { [""] = new(FakeOrigin.Address) };
        return new FakeSite(scenario, silos: 3, settings => settings with { Origins = new(origins) });
    }

    /// <summary>Asks for each in turn, and returns how many requests the origin has had in all.</summary>
    public static async Task<int> FetchesAfterAsync(this FakeSite site, params string[] targets)
    {
        foreach (var target in targets)
            await site.GetAsync(target);
        return site.Origin.Count;
    }
}
