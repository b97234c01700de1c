using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Origins;

namespace HierCache.Proxy.Collapsing;

/// <summary>Why the last response to some kind of request was not stored.</summary>
/// <param name="Key">The URL, the scheme, the method, and whether the request was personal.</param>
/// <param name="Time">Unix seconds.</param>
/// <param name="Status">The origin's.</param>
/// <param name="Reason">Null if the origin failed, or if it was stored but must be revalidated at every use.</param>
internal sealed record FetchRecord(ulong Key, double Time, int Status, NotStoredReason? Reason)
{
    public OriginFailure? Failure { get; init; }

    /// <summary>How many responses in a row could not be shared.</summary>
    public int Unshared { get; init; }

    /// <summary>It was a 206 or a 304, which showed that the whole response could be stored.</summary>
    public bool IsWholeStorable { get; init; }
}

/// <summary>
/// What one silo remembers of responses that were not stored, for the next request and for <c>explain</c>. Each key has
/// one place in a fixed table, and a newer record overwrites whatever is there, so it needs no lock.
/// </summary>
internal sealed class FetchHistory(TimeProvider time)
{
    private const int Places = 1 << 16;
    private const double HitForMissSeconds = 10;
    private const double TooLargeSeconds = 600;
    private const double FaultyRangeSeconds = 600;

    // One odd answer must not send a crowd to the origin.
    private const int UnsharedForHitForMiss = 2;

    private readonly FetchRecord?[] _records = new FetchRecord?[Places];

    /// <summary>
    /// Whether waiting for another's fetch would only add a delay, since its response will not be shared.
    /// </summary>
    public bool IsHitForMiss(CacheRequest request) =>
        request.Slice is null && UnsharedLately(request) >= UnsharedForHitForMiss;

    /// <summary>Whether to ask for the whole response in place of the client's range or condition.</summary>
    public bool IsWholeStorable(CacheRequest request) => Find(KeyOf(request))?.IsWholeStorable == true;

    /// <summary>Whether the origin lately sent another range than it was asked for, so slices cannot work.</summary>
    public bool HasFaultyRanges(CacheRequest request) =>
        Find(RangeKeyOf(request)) is { } record && time.UnixSeconds() - record.Time < FaultyRangeSeconds;

    public void RangeWasFaulty(CacheRequest request) =>
        Put(Now(request, status: 206, reason: null) with { Key = RangeKeyOf(request) });

    /// <summary>A response could be shared, which ends any hit-for-miss.</summary>
    public void Forget(CacheRequest request)
    {
        if (Find(KeyOf(request)) is { } record)
            _records[record.Key % Places] = null;
    }

    public void NotStored(CacheRequest request, int status, NotStoredReason reason) =>
        Put(Now(request, status, reason));

    public void Unshared(CacheRequest request, int status, NotStoredReason? reason) =>
        Put(
            Now(request, status, reason) with
            {
                Unshared = Math.Min(UnsharedLately(request) + 1, UnsharedForHitForMiss),
            }
        );

    public void WholeIsStorable(CacheRequest request, int status, NotStoredReason reason)
    {
        // A 304 does not tell the size, so it does not outweigh a whole response that was too large.
        if (Recent(request, TooLargeSeconds)?.Reason != NotStoredReason.TooLarge)
            Put(Now(request, status, reason) with { IsWholeStorable = true });
    }

    public void Failed(CacheRequest request, OriginFailure failure) =>
        Put(Now(request, status: 0, reason: null) with { Failure = failure });

    /// <summary>The records of every kind of request for a URL.</summary>
    public IEnumerable<FetchRecord> RecordsOf(CacheKey key) =>
        Variant
            .BaseKeys(key)
            .SelectMany(baseKey =>
                new[] { Find(KeyOf(baseKey, isPersonal: false)), Find(KeyOf(baseKey, isPersonal: true)) }
            )
            .OfType<FetchRecord>();

    // Users' own pages must not stop anonymous requests for the same URL from collapsing.
    private static ulong KeyOf(CacheRequest request) => KeyOf(request.BaseKey, request.IsPersonal);

    private static ulong KeyOf(ulong baseKey, bool isPersonal) => isPersonal ? ~baseKey : baseKey;

    // A record of its own, which a response that is stored does not clear.
    private static ulong RangeKeyOf(CacheRequest request) => request.BaseKey + 1;

    private FetchRecord Now(CacheRequest request, int status, NotStoredReason? reason) =>
        new(KeyOf(request), time.UnixSeconds(), status, reason);

    private int UnsharedLately(CacheRequest request) => Recent(request, HitForMissSeconds)?.Unshared ?? 0;

    private FetchRecord? Recent(CacheRequest request, double seconds) =>
        Find(KeyOf(request)) is { } record && time.UnixSeconds() - record.Time < seconds ? record : null;

    private FetchRecord? Find(ulong key) => _records[key % Places] is { } record && record.Key == key ? record : null;

    private void Put(FetchRecord record) => _records[record.Key % Places] = record;
}
