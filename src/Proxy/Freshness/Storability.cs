using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;
using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Freshness;

/// <summary>Whether a shared cache may store a response, and whom it may then serve (RFC 9111 section 3).</summary>
/// <param name="Refusal">Why it may not be stored, or null if it may.</param>
/// <param name="ServesAuthorized">It is marked as shared, so credentials do not make it personal (section 3.5).</param>
/// <param name="ServesCookies">
/// It is <c>public</c> or has an explicit lifetime, so a cookie does not make it personal. A lifetime of 0 does not
/// count: that is how many sites mark a user's own page.
/// </param>
internal readonly record struct Storability(NotStoredReason? Refusal, bool ServesAuthorized, bool ServesCookies)
{
    public static Storability Of(ResponseHead head, CacheControl directives)
    {
        var isMarkedShared =
            directives.Has(Directive.Public | Directive.MustRevalidate) || directives.SharedMaxAge is not null;
        var hasExplicitLifetime = head.Freshness is { HasStatedLifetime: true, Lifetime: > 0 };
        var sharing = new Storability(null, isMarkedShared, directives.Has(Directive.Public) || hasExplicitLifetime);
        return sharing with { Refusal = sharing.RefusalOf(head, directives) };
    }

    /// <summary>A request that identifies its user gets only what could have been stored from such a request.</summary>
    public bool Allows(CacheRequest request) =>
        (ServesAuthorized || !request.HasAuthorization) && (ServesCookies || !request.HasCookie);

    private static bool IsUnderstood(int status) =>
        status switch
        {
            (>= 200 and <= 205) or (>= 300 and <= 303) or 307 or 308 => true,
            (>= 400 and <= 417) or 421 or 422 or 426 or (>= 500 and <= 505) => true,
            _ => false,
        };

    private NotStoredReason? RefusalOf(ResponseHead head, CacheControl directives)
    {
        if (head.Status == 206)
            return NotStoredReason.Partial;
        if (head.Status == 304)
            return NotStoredReason.NotModified;

        // These describe the request, not the resource.
        if (head.Status is < 200 or 401 or 407 or 412 or 416)
            return NotStoredReason.Status;

        // Section 5.2.2.3: must-understand takes the place of no-store.
        var mustUnderstand = directives.Has(Directive.MustUnderstand);
        if (mustUnderstand && !IsUnderstood(head.Status))
            return NotStoredReason.Status;
        if (!mustUnderstand && directives.Has(Directive.NoStore))
            return NotStoredReason.NoStore;

        if (directives.Has(Directive.Private))
            return NotStoredReason.Private;
        if (head.Fields["Set-Cookie"] is not null)
            return NotStoredReason.SetCookie;
        if (head.Exchange.HadAuthorization && !ServesAuthorized)
            return NotStoredReason.Authorization;
        if (head.Exchange.HadCookie && !ServesCookies)
            return NotStoredReason.Cookie;
        if (head.Variant.Names.Contains("*"))
            return NotStoredReason.VaryStar;

        // It may name one client's host or query, or lead to its own key for ever.
        if (head.Variant.UrlRule != UrlRule.AsAsked && head.Fields["Location"] is not null)
            return NotStoredReason.Redirect;

        // With some of its tags left out, a purge could miss it.
        if (!CacheTags.AreWithinLimits(head.Tags))
            return NotStoredReason.TooManyTags;

        var freshness = head.Freshness;
        if (freshness is { HasStatedLifetime: false, HasRouteLifetime: false, AllowsHeuristic: false })
            return NotStoredReason.Status;
        if (freshness.Lifetime == 0 && !freshness.HasStaleDirective && !head.HasValidator)
            return NotStoredReason.NoLifetime;
        return null;
    }
}
