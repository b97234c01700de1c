namespace HierCache.Scenarios.Http;

/// <summary>
/// Finds a request's first matching route without trying them all. Each route is filed under one of its clauses, by the
/// literal text at one end of each pattern, and only the routes whose text the request has are tried.
/// </summary>
internal sealed class RouteTable
{
    public static readonly RouteTable Empty = new([]);

    private readonly Route[] _routes;
    private readonly (Subject Subject, bool FromEnd, Trie Trie)[] _tries;

    // The first route with no conditions at all, or else the number of routes.
    private readonly int _fallback;

    public RouteTable(Route[] routes)
    {
        _routes = routes;
        _fallback = routes.TakeWhile(route => route.Match.Clauses.Length > 0).Count();

        var conditions = routes.SelectMany(route => route.Match.Clauses).SelectMany(clause => clause);
        var sharers = conditions.SelectMany(Anchor.AllOf).CountBy(anchor => anchor).ToDictionary();
        var tries = new Dictionary<(Subject Subject, bool FromEnd), Trie>();
        for (var index = 0; index < _fallback; index++)
        {
            foreach (var anchor in RarestAnchors(routes[index], sharers))
            {
                tries.TryAdd((anchor.Subject, anchor.FromEnd), new Trie());
                tries[(anchor.Subject, anchor.FromEnd)]
                    .Add(anchor.FromEnd ? anchor.Text.Reverse() : anchor.Text, index);
            }
        }

        _tries = [.. tries.Select(entry => (entry.Key.Subject, entry.Key.FromEnd, entry.Value))];
    }

    public IReadOnlyList<Route> Routes => _routes;

    public Route Find(IRoutable request)
    {
        var first = _fallback;
        foreach (var (subject, fromEnd, trie) in _tries)
        {
            foreach (var value in request.ValuesOf(subject))
                first = FirstAlong(trie, value, fromEnd, request, first);
        }

        return first < _routes.Length ? _routes[first] : Route.None;
    }

    private static Anchor[] RarestAnchors(Route route, Dictionary<Anchor, int> sharers)
    {
        // Empty text is in every request, so it is the last resort.
        long Cost(Anchor anchor) => anchor.Text.Length == 0 ? int.MaxValue : sharers[anchor];

        var byClause = route.Match.Clauses.Select(clause =>
            Array.ConvertAll(clause, one => Anchor.AllOf(one).MinBy(Cost))
        );
        return byClause.MinBy(anchors => anchors.Sum(Cost))!;
    }

    private int FirstAlong(Trie? node, string value, bool fromEnd, IRoutable request, int first)
    {
        for (var depth = 0; node is not null; depth++)
        {
            foreach (var index in node.Routes)
            {
                if (index >= first)
                    break;
                if (_routes[index].Match.HoldsFor(request))
                    first = index;
            }

            node = depth == value.Length ? null : node.Next(value[fromEnd ? ^(depth + 1) : depth]);
        }

        return first;
    }

    private readonly record struct Anchor(Subject Subject, bool FromEnd, string Text)
    {
        public static Anchor[] AllOf(Condition condition) =>
            [
                new(condition.Subject, FromEnd: false, condition.Pattern.Prefix),
                new(condition.Subject, FromEnd: true, condition.Pattern.Suffix),
            ];
    }

    private sealed class Trie
    {
        private readonly Dictionary<char, Trie> _children = [];

        /// <summary>Those whose text ends here, in order.</summary>
        public List<int> Routes { get; } = [];

        public Trie? Next(char letter) => _children.GetValueOrDefault(letter);

        public void Add(IEnumerable<char> text, int route)
        {
            var node = this;
            foreach (var letter in text)
            {
                node._children.TryAdd(letter, new Trie());
                node = node._children[letter];
            }

            node.Routes.Add(route);
        }
    }
}
