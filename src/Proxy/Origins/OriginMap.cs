namespace HierCache.Proxy.Origins;

/// <summary>The origins. A request's host only chooses among them, and never names one.</summary>
/// <param name="byHost">The entry for the empty host takes all hosts that have none.</param>
internal sealed class OriginMap(IReadOnlyDictionary<string, Uri> byHost)
{
    private readonly Dictionary<string, Origin> _byHost = byHost.ToDictionary(
        entry => entry.Key,
        entry => new Origin(entry.Value)
    );

    public IEnumerable<string> Hosts => _byHost.Keys;

    /// <exception cref="ProxyException">It has none. A reload may have removed it since the request began.</exception>
    public Origin Require(string host) => For(host) ?? throw new ProxyException(421, "no origin is set for this host");

    public Origin? For(string host)
    {
        if (_byHost.TryGetValue(host, out var origin))
            return origin;

        var colon = host.LastIndexOf(':');
        var forAnyPort = colon > 0 ? _byHost.GetValueOrDefault(host[..colon]) : null;
        return forAnyPort ?? _byHost.GetValueOrDefault("");
    }
}
