namespace HierCache.Scenarios.Http;

/// <summary>How a pool chooses among its healthy servers.</summary>
internal enum Balance
{
    RoundRobin,

    /// <summary>The one for which the fewest requests are waiting.</summary>
    LeastRequests,

    /// <summary>In the order given, so the others are backups.</summary>
    First,
}

/// <summary>A request that asks a server whether it is well.</summary>
internal sealed record HealthCheck(string Path, TimeSpan Interval, TimeSpan Timeout);

/// <summary>One entry of <c>http.origins</c>: servers that give the same answers.</summary>
internal sealed record PoolSettings(string Name, Uri[] Servers, Balance Balance = default, HealthCheck? Health = null);
