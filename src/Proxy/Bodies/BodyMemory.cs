using HierCache.Proxy.Freshness;
using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Bodies;

/// <summary>
/// The account of the bodies that are in a silo's memory but in no cache: those that are arriving, and those that were
/// evicted while a client still reads them. Thread-safe.
/// </summary>
internal sealed class BodyMemory(Func<ProxySettings> settings, TimeProvider time, ILogger log)
{
    private long _inFlight;

    public long InFlight => Volatile.Read(ref _inFlight);

    public ProxySettings Settings => settings();

    public TimeProvider Time => time;

    public ILogger Log => log;

    /// <summary>
    /// Reserves room for a body, or says why there is none. One of unknown length is charged as it grows.
    /// </summary>
    public NotStoredReason? TryReserve(long? length)
    {
        var bytes = length ?? 0;
        if (bytes > Settings.MaxObjectSize)
            return NotStoredReason.TooLarge;
        return TryCharge(bytes) ? null : NotStoredReason.InFlightLimit;
    }

    public bool TryCharge(long bytes)
    {
        if (Interlocked.Add(ref _inFlight, bytes) <= Settings.MaxInFlight)
            return true;
        Release(bytes);
        return false;
    }

    /// <summary>Why a body that has grown to this length may not go on, if it may not.</summary>
    public NotStoredReason? LimitPassedBy(long length)
    {
        if (length > Settings.MaxObjectSize)
            return NotStoredReason.TooLarge;
        return InFlight > Settings.MaxInFlight ? NotStoredReason.InFlightLimit : null;
    }

    public void Charge(long bytes) => Interlocked.Add(ref _inFlight, bytes);

    public void Release(long bytes) => Interlocked.Add(ref _inFlight, -bytes);
}
