using System.Net;
using Microsoft.Extensions.Logging;

namespace HierCache.Grains.Serving;

internal static partial class ServingLog
{
    [LoggerMessage(20, LogLevel.Warning, "silo {Silo} does not answer; requests pass over its caches until it does")]
    public static partial void PeerSilent(this ILogger log, IPEndPoint silo);

    [LoggerMessage(21, LogLevel.Warning, "a call to silo {Silo} failed, and counts as a miss: {Detail}")]
    public static partial void CallFailed(this ILogger log, IPEndPoint silo, string detail);

    [LoggerMessage(
        22,
        LogLevel.Warning,
        "silo {Silo} has another scenario or other origins, so it shares no caches with this one. Purges reach both"
    )]
    public static partial void PeerServesAnotherTree(this ILogger log, IPEndPoint silo);

    [LoggerMessage(
        23,
        LogLevel.Warning,
        "silo {Silo} speaks protocol {Theirs} and this one {Ours}, so they share no caches. Purges reach both. "
            + "Restart the older silos on the newer release, one at a time"
    )]
    public static partial void PeerSpeaksAnotherProtocol(this ILogger log, IPEndPoint silo, int theirs, int ours);

    [LoggerMessage(24, LogLevel.Warning, "silo {Silo} did not confirm the purge of {Url}: {Detail}")]
    public static partial void PurgeUnconfirmed(this ILogger log, IPEndPoint silo, string url, string detail);

    [LoggerMessage(
        25,
        LogLevel.Warning,
        "this silo stood still for {Seconds:0} s and may have missed a purge, so it empties its caches"
    )]
    public static partial void CachesEmptied(this ILogger log, double seconds);
}
