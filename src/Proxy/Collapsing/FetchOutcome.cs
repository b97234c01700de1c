using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;

namespace HierCache.Proxy.Collapsing;

internal enum OutcomeKind
{
    /// <summary>A response that may be stored, and so shared.</summary>
    Shared,

    /// <summary>A stale copy that may be served while the fetch goes on.</summary>
    Stale,

    /// <summary>The response was for the leader alone, and others' will probably be so too.</summary>
    Unshared,

    /// <summary>
    /// An error status, or the answer to the leader's own range or condition. The next may be shareable.
    /// </summary>
    Inconclusive,
    Failed,

    /// <summary>The fetch has ended or is stuck, or its silo was lost.</summary>
    Gone,
}

/// <summary>What a fetch tells those who wait for it. Whoever is given one owns its response.</summary>
internal sealed record FetchOutcome(
    OutcomeKind Kind,
    Response? Response = null,
    string CacheStatus = "",
    OriginFailure? Failure = null
)
{
    public static readonly FetchOutcome Unshared = new(OutcomeKind.Unshared);
    public static readonly FetchOutcome Inconclusive = new(OutcomeKind.Inconclusive);
    public static readonly FetchOutcome Gone = new(OutcomeKind.Gone);

    public static FetchOutcome Failed(OriginFailure failure) => new(OutcomeKind.Failed, Failure: failure);
}
