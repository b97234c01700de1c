using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Origins;

/// <summary>
/// The origins that <c>--origin</c> gives. A request's host only chooses among them, and never names one.
/// </summary>
/// <param name="byHost">The entry for the empty host takes all hosts that have none.</param>
internal sealed class OriginMap(IReadOnlyDictionary<string, Uri> byHost)
{
    private readonly Dictionary<string, PoolSettings> _byHost = byHost.ToDictionary(
        entry => entry.Key,
        entry => new PoolSettings(Origin.PrefixOf(entry.Value), [entry.Value])
    );

    public IEnumerable<string> Hosts => _byHost.Keys;

    public IEnumerable<PoolSettings> Pools => _byHost.Values;

    public PoolSettings? For(string host)
    {
        if (_byHost.TryGetValue(host, out var origin))
            return origin;

        var colon = host.LastIndexOf(':');
        var forAnyPort = colon > 0 ? _byHost.GetValueOrDefault(host[..colon]) : null;
        return forAnyPort ?? _byHost.GetValueOrDefault("");
    }
}
