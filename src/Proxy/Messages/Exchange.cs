namespace HierCache.Proxy.Messages;

/// <summary>
/// The circumstances of one fetch from the origin. They travel with every copy, so its age never restarts.
/// </summary>
/// <param name="Requested">When the request was sent, in Unix seconds.</param>
/// <param name="Answered">When the response began, in Unix seconds.</param>
/// <param name="HadAuthorization">Whether the request had credentials.</param>
/// <param name="HadCookie">Whether the request had a cookie.</param>
/// <param name="PurgeMark">The latest purge that it is known not to predate. See <c>PurgeLog</c>.</param>
/// <param name="BodyId">Identifies the body's bytes. A 304 leaves it as it was.</param>
internal readonly record struct Exchange(
    double Requested,
    double Answered,
    bool HadAuthorization,
    bool HadCookie,
    long PurgeMark,
    long BodyId
)
{
    /// <summary>
    /// Whether it must be revalidated before any use, whatever its fields say (RFC 9111 section 4.4).
    /// </summary>
    public bool IsInvalidated { get; init; }

    public RouteLifetime RouteLifetime { get; init; }

    /// <summary>When a soft purge ended its lifetime, in Unix seconds.</summary>
    public double? ExpiredAt { get; init; }
}

/// <summary>What a route says of a response's lifetime.</summary>
/// <param name="Ttl">Seconds, if the origin states none.</param>
/// <param name="IgnoresOrigin">
/// Whether the origin's directives, <c>Expires</c> and <c>Age</c> count for nothing.
/// </param>
internal readonly record struct RouteLifetime(double? Ttl, bool IgnoresOrigin);
