using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Freshness;

internal enum Usability
{
    Fresh,

    /// <summary>It may be served while a new copy is fetched (RFC 5861).</summary>
    WhileRevalidating,
    Stale,
}

/// <summary>What RFC 9111 lets a shared cache do with one response.</summary>
internal sealed class ReuseRules
{
    private const double HeuristicShare = 0.1;
    private const double LongestHeuristic = 86_400;

    private readonly double _answered;
    private readonly double _initialAge;
    private readonly double _whileRevalidating;
    private readonly double? _ifError;
    private readonly bool _neverStale;

    public ReuseRules(int status, Fields fields, Exchange exchange, string[] varies)
    {
        var targeted = CacheControl.ParseTargeted(fields["CDN-Cache-Control"]);
        var control = targeted ?? CacheControl.Parse(fields["Cache-Control"]);
        var date = Fields.DateOf(fields["Date"]) ?? exchange.Answered;

        // Section 4.2.1. An Expires that cannot be read is in the past.
        var stated = control.Seconds("s-maxage")
            ?? control.Seconds("max-age")
            ?? (
                targeted is null && fields["Expires"] is { } expires
                    ? Math.Max(0, (Fields.DateOf(expires) ?? 0) - date)
                    : null
            );
        var mayGuess =
            control.Has("public")
            || status is 200 or 203 or 204 or 300 or 301 or 308 or 404 or 405 or 410 or 414 or 501;
        var guessed =
            mayGuess && Fields.DateOf(fields["Last-Modified"]) is { } modified
                ? Math.Clamp((date - modified) * HeuristicShare, 0, LongestHeuristic)
                : 0;

        // Section 4.2.3. An Age that is not one number leaves the age unknown, so the response is taken as stale. Date has only whole seconds.
        var age = fields["Age"] is { } text ? CacheControl.Delta(text) : 0;
        Lifetime = control.Has("no-cache") || age is null ? 0 : stated ?? guessed;
        _answered = exchange.Answered;
        _initialAge = Math.Max(
            Math.Floor(exchange.Answered - date),
            (age ?? 0) + exchange.Answered - exchange.Requested
        );

        _neverStale =
            control.Has("no-cache")
            || control.Has("must-revalidate")
            || control.Has("proxy-revalidate")
            || control.Has("s-maxage");
        _whileRevalidating = control.Seconds("stale-while-revalidate") ?? 0;
        _ifError = control.Seconds("stale-if-error");

        // Section 3. A response that sets a cookie was made for one client, whatever else it says.
        IsMarkedShared = control.Has("public") || control.Has("must-revalidate") || control.Has("s-maxage");
        var understood =
            status
            is (>= 200 and <= 205)
                or (>= 300 and <= 303)
                or 307
                or 308
                or (>= 400 and <= 417)
                or 421
                or 422
                or 426
                or (>= 500 and <= 505);
        var allowed =
            status is >= 200 and not (206 or 304 or 401 or 407 or 412 or 416)
            && (control.Has("must-understand") ? understood : !control.Has("no-store"))
            && !control.Has("private")
            && (IsMarkedShared || !exchange.WasAuthorized)
            && fields["Set-Cookie"] is null
            && !varies.Contains("*")
            && (stated is not null || mayGuess);
        IsStorable =
            allowed
            && (
                Lifetime > 0
                || _whileRevalidating > 0
                || _ifError > 0
                || (fields["ETag"] ?? fields["Last-Modified"]) is not null
            );
    }

    /// <summary>It may be stored, and could be of use again.</summary>
    public bool IsStorable { get; }

    /// <summary>Section 3.5: it may be shared although a request has credentials.</summary>
    public bool IsMarkedShared { get; }

    public double Lifetime { get; }

    public double AgeAt(double now) => _initialAge + Math.Max(0, now - _answered);

    public Usability For(CacheRequest ask, double now)
    {
        var age = AgeAt(now);
        var wishes = ask.Directives;
        if (wishes != CacheControl.None)
        {
            if (
                wishes.Has("no-cache")
                || age > wishes.Seconds("max-age")
                || Lifetime - age < wishes.Seconds("min-fresh")
            )
                return Usability.Stale;
            if (!_neverStale && age - Lifetime <= wishes.Seconds("max-stale", bare: double.PositiveInfinity))
                return Usability.Fresh;
        }

        return age < Lifetime ? Usability.Fresh
            : !_neverStale && age < Lifetime + _whileRevalidating ? Usability.WhileRevalidating
            : Usability.Stale;
    }

    /// <summary>
    /// Whether it may stand in for an error: within <c>stale-if-error</c>, or if nobody gave that, within
    /// <paramref name="grace"/> (section 4.2.4, for a cache that cannot reach the origin).
    /// </summary>
    public bool MayReplaceError(CacheRequest ask, double now, double grace) =>
        (_ifError ?? ask.Directives.Seconds("stale-if-error") ?? grace) is > 0 and var window
        && !_neverStale
        && !ask.Directives.Has("no-cache")
        && AgeAt(now) < Lifetime + window;
}
