using HierCache.Proxy.Purging;

namespace HierCache.Proxy.Freshness;

/// <summary>
/// Why a response was not stored. Its label appears in metrics, <c>Cache-Status</c> and <c>explain</c>.
/// </summary>
internal enum NotStoredReason
{
    Method,
    Upgrade,
    RequestBody,
    Precondition,
    RequestNoStore,
    Route,
    AmbiguousPath,
    Partial,
    NotModified,
    Status,
    NoStore,
    Private,
    SetCookie,
    Authorization,
    Cookie,
    VaryStar,
    TooManyTags,
    Redirect,
    NoLifetime,
    TooLarge,
    InFlightLimit,
    Incomplete,
    Purged,
    NotAdmitted,
}

internal static class NotStoredReasons
{
    public static string Describe(this NotStoredReason reason) =>
        reason switch
        {
            NotStoredReason.Method => "only GET and HEAD are cached",
            NotStoredReason.Upgrade => "the request asked to switch protocols",
            NotStoredReason.RequestBody => "the request had a body",
            NotStoredReason.Precondition => "only the origin can judge If-Match and If-Unmodified-Since",
            NotStoredReason.RequestNoStore => "the request said Cache-Control: no-store",
            NotStoredReason.Route => "its route says cache: false",
            NotStoredReason.AmbiguousPath => "the path has a . or .. segment, so its route is in doubt",
            NotStoredReason.Partial => "the origin sent only the range that the client asked for",
            NotStoredReason.NotModified => "the origin answered the client's own condition, and sent no body",
            NotStoredReason.Status => "this status is stored only with an explicit lifetime, or never",
            NotStoredReason.NoStore => "the response said Cache-Control: no-store",
            NotStoredReason.Private => "the response said Cache-Control: private",
            NotStoredReason.SetCookie => "the response set a cookie",
            NotStoredReason.Authorization => "the request had credentials, and the response was not marked public",
            NotStoredReason.Cookie => "the request had a cookie, and the response had no explicit lifetime or public",
            NotStoredReason.VaryStar => "the response said Vary: *",
            NotStoredReason.TooManyTags => $"a response may have {CacheTags.Limits}",
            NotStoredReason.Redirect => "a redirect may depend on what its route leaves out of the key",
            NotStoredReason.NoLifetime => "the response had no lifetime, and no ETag or Last-Modified to revalidate by",
            NotStoredReason.TooLarge => "the body was larger than --max-object-size, or than every cache on its path"
                + ". To be sliced, it needs a strong validator and an origin that answers ranges",
            NotStoredReason.InFlightLimit => "the bodies in flight had used up --max-in-flight",
            NotStoredReason.Incomplete => "the body did not arrive whole",
            NotStoredReason.Purged => "it was purged while it was being fetched",
            NotStoredReason.NotAdmitted =>
                "the scenario's placement, admission or policy kept no copy this time, or a disk could not take one",
            _ => throw new ArgumentOutOfRangeException(nameof(reason)),
        };
}
