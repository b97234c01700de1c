namespace HierCache.Scenarios.Http;

internal enum RequestPart
{
    /// <summary>Without its port.</summary>
    Host,
    HostAndPort,

    /// <summary>As <see cref="UrlPath.Normalize"/> gives it.</summary>
    Path,
    Method,
    Header,

    /// <summary>Each cookie, as <c>name=value</c>.</summary>
    Cookie,
}

/// <summary>What a condition looks at. <c>Header</c> is a field's name in lower case, or else empty.</summary>
internal readonly record struct Subject(RequestPart Part, string Header = "");

/// <summary>A request, as routes see it.</summary>
internal interface IRoutable
{
    /// <summary>None if the request lacks it.</summary>
    ReadOnlySpan<string> ValuesOf(Subject subject);
}

internal sealed record Condition(Subject Subject, Wildcard Pattern)
{
    public bool HoldsFor(IRoutable request)
    {
        foreach (var value in request.ValuesOf(Subject))
        {
            if (Pattern.Matches(value))
                return true;
        }

        return false;
    }

    /// <summary>Whether every request meets it.</summary>
    public bool IsTrivial =>
        Subject.Part is RequestPart.Host or RequestPart.Path or RequestPart.Method && Pattern.Text is "*" or "/*";

    public bool Covers(Condition other) => Subject == other.Subject && Pattern.Covers(other.Pattern);
}

/// <summary>A route's <c>match</c>: each clause must have a condition that holds.</summary>
internal sealed record RouteMatch(Condition[][] Clauses)
{
    public bool MayHoldForReads =>
        Clauses.All(clause =>
            clause.Any(one =>
                one.Subject.Part != RequestPart.Method || one.Pattern.Matches("GET") || one.Pattern.Matches("HEAD")
            )
        );

    public bool HoldsFor(IRoutable request)
    {
        foreach (var clause in Clauses)
        {
            if (!AnyHolds(clause, request))
                return false;
        }

        return true;
    }

    /// <summary>Whether every request that meets the other meets this too.</summary>
    public bool Covers(RouteMatch other) =>
        Clauses.All(ours =>
            ours.Any(condition => condition.IsTrivial)
            || other.Clauses.Any(theirs => theirs.All(one => ours.Any(condition => condition.Covers(one))))
        );

    /// <summary>Narrower matches that together are the same: one for each condition of its longest clause.</summary>
    public IEnumerable<RouteMatch> Alternatives()
    {
        if (Clauses.MaxBy(clause => clause.Length) is not { } longest)
            return [this];
        return longest.Select(condition => new RouteMatch([
            [condition],
            .. Clauses.Except([longest]),
        ]));
    }

    private static bool AnyHolds(Condition[] clause, IRoutable request)
    {
        foreach (var condition in clause)
        {
            if (condition.HoldsFor(request))
                return true;
        }

        return false;
    }
}
