using HierCache.Proxy.Bodies;

namespace HierCache.Proxy.Messages;

internal sealed record Response(ResponseHead Head, Body Body)
{
    private long _overhead;

    /// <summary>What a cache is charged for it, once it is whole.</summary>
    public long Size => Body.Length + (_overhead != 0 ? _overhead : _overhead = Head.Overhead);
}

internal static class Clock
{
    /// <summary>Unix seconds. Ages cross silos, so this is the wall clock.</summary>
    public static double Now => (DateTime.UtcNow - DateTime.UnixEpoch).TotalSeconds;
}
