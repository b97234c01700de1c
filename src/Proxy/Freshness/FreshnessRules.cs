using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Freshness;

internal enum Usability
{
    Fresh,

    /// <summary>Stale, but it may be served while a new copy is fetched (RFC 5861).</summary>
    WhileRevalidating,
    Stale,
}

/// <summary>How old a response is, and until when it may be used. Sections are those of RFC 9111.</summary>
internal readonly struct FreshnessRules
{
    private const double HeuristicShare = 0.1;
    private const double MaxHeuristicSeconds = 86_400;

    private readonly double _answered;
    private readonly double _initialAge;
    private readonly double _staleWhileRevalidate;
    private readonly double? _staleIfError;
    private readonly bool _mustRevalidate;

    // s-maxage implies proxy-revalidate (section 5.2.2.10), so only the origin's own stale directives outlast it.
    private readonly bool _staleOnlyIfStated;

    public FreshnessRules(int status, Fields fields, CacheControl directives, in Exchange exchange)
    {
        var date = HttpDate.Parse(fields["Date"], exchange.Answered) ?? exchange.Answered;
        var (ttl, ignoresOrigin) = exchange.RouteLifetime;
        var stated = ignoresOrigin ? null : StatedLifetime(fields, directives, date);
        HasStatedLifetime = stated is not null;
        HasRouteLifetime = stated is null && ttl is not null;
        AllowsHeuristic = directives.Has(Directive.Public) || IsHeuristicallyCacheable(status);
        var isNeverFresh = exchange.IsInvalidated || directives.Has(Directive.NoCache);
        if (!isNeverFresh)
            Lifetime = stated ?? ttl ?? (AllowsHeuristic ? HeuristicLifetime(fields, date) : 0);

        _answered = exchange.Answered;
        _initialAge = ignoresOrigin ? 0 : InitialAge(fields, date, exchange);
        _staleWhileRevalidate = directives.StaleWhileRevalidate ?? 0;
        _staleIfError = directives.StaleIfError;
        _mustRevalidate = isNeverFresh || directives.Has(Directive.MustRevalidate | Directive.ProxyRevalidate);
        _staleOnlyIfStated = directives.SharedMaxAge is not null;
        if (exchange.ExpiredAt is { } expired)
            this = ExpiredAt(expired);
    }

    /// <summary>Seconds.</summary>
    public double Lifetime { get; private init; }

    /// <summary>Whether the origin gave it.</summary>
    public bool HasStatedLifetime { get; }

    public bool HasRouteLifetime { get; }

    public bool AllowsHeuristic { get; }

    public bool HasStaleDirective => _staleWhileRevalidate > 0 || _staleIfError > 0;

    /// <summary>Whether any request could be given it without asking the origin first.</summary>
    public bool IsReusable => Lifetime > 0 || (_staleWhileRevalidate > 0 && !_mustRevalidate);

    // A soft purge holds on a silo whose clock is behind too.
    private double MinAge { get; init; }

    /// <summary>The same rules, with a lifetime that ends at this time at the latest.</summary>
    public FreshnessRules ExpiredAt(double time)
    {
        var lifetime = Math.Min(Lifetime, AgeAt(time));
        return this with { Lifetime = lifetime, MinAge = lifetime };
    }

    public double AgeAt(double now) => Math.Max(MinAge, _initialAge + Math.Max(0, now - _answered));

    public bool IsFreshFor(CacheControl request, double now) => UsabilityFor(request, now) == Usability.Fresh;

    public Usability UsabilityFor(CacheControl request, double now)
    {
        if (request.Has(Directive.AnyAge))
            return Usability.Fresh;

        var age = AgeAt(now);
        if (request.Has(Directive.NoCache) || age > request.MaxAge || Lifetime - age < request.MinFresh)
            return Usability.Stale;
        if (age < Lifetime)
            return Usability.Fresh;
        if (_mustRevalidate)
            return Usability.Stale;
        if (!_staleOnlyIfStated && age - Lifetime <= request.MaxStale)
            return Usability.Fresh;
        return age < Lifetime + _staleWhileRevalidate ? Usability.WhileRevalidating : Usability.Stale;
    }

    /// <summary>Whether it may be served in place of an error.</summary>
    /// <param name="request">The request's directives.</param>
    /// <param name="now">Unix seconds.</param>
    /// <param name="grace">Seconds past its lifetime, if nobody gave <c>stale-if-error</c> (section 4.2.4).</param>
    /// <param name="routeWindow">The route's <c>staleIfError</c>, which counts as if the origin had given it.</param>
    public bool MayReplaceError(CacheControl request, double now, double grace, double routeWindow)
    {
        if (_mustRevalidate || request.Has(Directive.NoCache))
            return false;

        var unstated = _staleOnlyIfStated ? 0 : request.StaleIfError ?? grace;
        var window = Math.Max(_staleIfError ?? unstated, routeWindow);
        return window > 0 && AgeAt(now) < Lifetime + window;
    }

    // RFC 9110 section 15.1.
    private static bool IsHeuristicallyCacheable(int status) =>
        status is 200 or 203 or 204 or 300 or 301 or 308 or 404 or 405 or 410 or 414 or 501;

    // Section 4.2.1. An Expires that cannot be read is in the past.
    private static double? StatedLifetime(Fields fields, CacheControl directives, double date)
    {
        if ((directives.SharedMaxAge ?? directives.MaxAge) is { } seconds)
            return seconds;
        if (directives.IsTargeted || fields["Expires"] is not { } expires)
            return null;
        return Math.Max(0, (HttpDate.Parse(expires, date) ?? date) - date);
    }

    // Section 4.2.2.
    private static double HeuristicLifetime(Fields fields, double date)
    {
        var modified = HttpDate.Parse(fields["Last-Modified"], date) ?? date;
        return Math.Clamp((date - modified) * HeuristicShare, 0, MaxHeuristicSeconds);
    }

    // Section 4.2.3. Of a list in Age the first member counts, and an invalid one is ignored (section 5.1).
    private static double InitialAge(Fields fields, double date, in Exchange exchange)
    {
        var stated = CacheControl.ParseSeconds(Fields.SplitList(fields["Age"]).FirstOrDefault()) ?? 0;
        var corrected = stated + (exchange.Answered - exchange.Requested);

        // Date has only whole seconds.
        var apparent = Math.Floor(exchange.Answered - date);
        return Math.Max(apparent, corrected);
    }
}
