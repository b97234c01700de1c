namespace HierCache.Proxy;

internal static class UnixTime
{
    /// <summary>
    /// Ages cross silos, so this is the wall clock. It is in whole microseconds, as the access log is.
    /// </summary>
    public static double UnixSeconds(this TimeProvider time)
    {
        var ticks = time.GetUtcNow().UtcTicks - DateTime.UnixEpoch.Ticks;
        return (ticks / TimeSpan.TicksPerMicrosecond) / 1e6;
    }
}
