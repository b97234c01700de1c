namespace HierCache.Scenarios.Http;

/// <summary>Reads one entry of <c>http.origins</c>.</summary>
internal static class PoolReader
{
    private const int MaxServers = 256;
    private const double MinSeconds = 0.1;
    private const double MaxSeconds = 3600;

    public static PoolSettings Read(string name, Value entry)
    {
        entry.WithKeys("servers", "balance", "health");
        var list = entry.Required("servers");
        Uri[] servers = [.. list.OneOrMore.Select(server => server.Address())];
        if (servers.Length is 0 or > MaxServers || servers.Distinct().Count() < servers.Length)
            throw list.Error($"give from 1 to {MaxServers} different servers");

        var balance = entry["balance"]?.Choice<Balance>() ?? Balance.RoundRobin;
        return new PoolSettings(name, servers, balance, ReadHealth(entry["health"]));
    }

    private static HealthCheck? ReadHealth(Value? health)
    {
        if (health is null)
            return null;

        var path = health.WithKeys("path", "interval", "timeout").Required("path");
        if (path.Text[0] != '/' || path.Text.AsSpan().ContainsAnyExceptInRange('!', '~'))
            throw path.Error("expected a path such as /health, in ASCII and with no space");
        return new HealthCheck(path.Text, ReadTime(health["interval"], 5), ReadTime(health["timeout"], 2));
    }

    private static TimeSpan ReadTime(Value? value, double fallback)
    {
        var seconds = value?.Seconds() ?? fallback;
        if (seconds is < MinSeconds or > MaxSeconds)
            throw value!.Error("expected a time from 100ms to 1h");
        return TimeSpan.FromSeconds(seconds);
    }
}
