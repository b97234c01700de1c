using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Origins;

/// <summary>The servers of one origin, and the choice among them. Thread-safe.</summary>
internal sealed class OriginPool(PoolSettings settings, Origin[] servers)
{
    private uint _turn;
    private int _isProbing;

    public PoolSettings Settings => settings;

    public IReadOnlyList<Origin> Servers => servers;

    /// <summary>Why it is known to be down. Null if some server is up.</summary>
    public OriginFailure? Failure =>
        Array.TrueForAll(servers, server => server.Health.Failure is not null) ? servers[0].Health.Failure : null;

    /// <summary>If no server is up, one is tried all the same.</summary>
    public Origin Choose() => servers.Length == 1 ? servers[0] : ChooseAmong(servers);

    /// <summary>For the second try of a request. Null if there is no other.</summary>
    public Origin? ChooseAfter(Origin failed) =>
        servers.Length == 1 ? null : ChooseAmong(Array.FindAll(servers, server => server != failed));

    /// <summary>
    /// While it is down, one request at a time asks it. After true, <see cref="EndProbe"/> must follow.
    /// </summary>
    public bool TryBeginProbe() => Interlocked.Exchange(ref _isProbing, 1) == 0;

    public void EndProbe() => Volatile.Write(ref _isProbing, 0);

    private Origin ChooseAmong(Origin[] candidates)
    {
        // With no health check, only a client's request can show that a server is back.
        if (settings.Health is null && Array.Find(candidates, server => server.Health.TakeRetrial()) is { } down)
            return down;

        var up = Array.FindAll(candidates, server => server.Health.Failure is null);
        if (up.Length > 0 && settings.Balance == Balance.First)
            return up[0];

        var usable = up.Length > 0 ? up : candidates;
        var next = (int)(Interlocked.Increment(ref _turn) % usable.Length);
        if (settings.Balance != Balance.LeastRequests)
            return usable[next];
        return usable[next..].Concat(usable[..next]).MinBy(server => server.Health.Waiting)!;
    }
}
