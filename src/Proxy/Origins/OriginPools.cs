using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using HierCache.Proxy.Keys;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Origins;

/// <summary>
/// Finds the pool for a request: its route's, or that of <c>--origin</c>, which is a pool of one. What is known of a
/// server's health outlasts a reload. Thread-safe.
/// </summary>
internal sealed class OriginPools(ProxyServices proxy)
{
    private readonly ConcurrentDictionary<string, ServerHealth> _health = [];
    private readonly ConditionalWeakTable<PoolSettings, OriginPool> _pools = [];

    /// <summary>Those of the present settings.</summary>
    public IEnumerable<OriginPool> All => proxy.Settings.Origins.Pools.Concat(proxy.Settings.Http.Origins).Select(Of);

    /// <summary>Whether each server is up. Null for one that a reload has removed.</summary>
    public IEnumerable<(string Server, bool? IsUp)> States()
    {
        var inUse = All.SelectMany(pool => pool.Servers).Select(server => server.Prefix).ToHashSet();
        return _health.Select(entry =>
            (entry.Key, inUse.Contains(entry.Key) ? entry.Value.Failure is null : (bool?)null)
        );
    }

    /// <exception cref="ProxyException">It has none. A reload may have removed it since the request began.</exception>
    public OriginPool Require(CacheRequest request) =>
        Find(request.Route, request.Host) ?? throw new ProxyException(421, "no origin is set for this host");

    public OriginPool? Find(Route route, string host) =>
        (route.Origin ?? proxy.Settings.Origins.For(host)) is { } settings ? Of(settings) : null;

    private OriginPool Of(PoolSettings settings) =>
        _pools.TryGetValue(settings, out var pool) ? pool : _pools.GetValue(settings, Create);

    private OriginPool Create(PoolSettings settings) => new(settings, Array.ConvertAll(settings.Servers, CreateServer));

    private Origin CreateServer(Uri address) =>
        new(
            address,
            _health.GetOrAdd(Origin.PrefixOf(address), prefix => new ServerHealth(prefix, proxy.Time, proxy.Log))
        );
}
