namespace HierCache.Proxy;

/// <summary>Ages cross silos, so this is the wall clock. It is in whole microseconds, as the access log is.</summary>
internal static class UnixTime
{
    public static long UnixMicroseconds(this TimeProvider time) =>
        (time.GetUtcNow().UtcTicks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMicrosecond;

    public static double UnixSeconds(this TimeProvider time) => time.UnixMicroseconds() / 1e6;
}
