using HierCache.Caching;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Origins;

namespace HierCache.Proxy;

/// <param name="Id">Silos with the same id serve one tree.</param>
/// <param name="Design">Its lifetimes are left to HTTP.</param>
/// <param name="Origins">Where misses go.</param>
/// <param name="Pinned">The edges that this silo's listeners name.</param>
/// <param name="Limits">On bodies.</param>
/// <param name="StaleWhenDown">Seconds past its lifetime for which a response may stand in for an origin that cannot be reached.</param>
internal sealed record ServingSettings(
    string Id,
    Design Design,
    OriginClient Origins,
    int[] Pinned,
    BodyLimits Limits,
    double StaleWhenDown
);
