using HierCache.Simulation.Results;

namespace HierCache.Tests.Support;

/// <summary>Compares who served real requests with a replay of them.</summary>
internal static class ServedHits
{
    /// <summary>The cache that had the response, or "origin".</summary>
    public static string ServerOf(string cacheStatus) =>
        cacheStatus.Split(", ")[0].Split("; ") is [var name, "hit"] ? name : "origin";

    public static void AssertSame(RunResult replayed, List<string> servers)
    {
        var replayedHits = replayed.Caches.Select(cache => cache.Hits + (cache.Cooperation?.ServedToSiblings ?? 0));
        var servedHits = replayed.Caches.Select(cache => (long)servers.Count(name => name == cache.Name));
        Assert.Equal(servers.Count, replayed.Requests);
        Assert.Equal(replayedHits, servedHits);
    }
}
