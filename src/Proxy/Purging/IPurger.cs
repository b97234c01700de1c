using HierCache.Proxy.Keys;

namespace HierCache.Proxy.Purging;

/// <summary>It is acknowledged only if no silo is <c>Unreached</c>. The properties are the fields of its JSON.</summary>
internal sealed record PurgeResult(int Removed, int Silos, IReadOnlyList<string> Unreached);

internal interface IPurger
{
    Task<PurgeResult> PurgeAsync(Resource resource, bool isPrefix);
}
