namespace HierCache.Caching.Topology;

/// <summary>Links that are alike: <c>Count</c> side by side, each made of <c>Length</c> in a row.</summary>
internal sealed record LinkGroup(string Name, int Count, Link Link, int Length = 1)
{
    public double Delay => Link.Delay * Length;

    /// <summary>
    /// Seconds for each byte to cross an M/D/1 queue at this load, as in Rodriguez et al., section III-B.
    /// Infinite at a load of 1 or more.
    /// </summary>
    public double SecondsPerByte(double load) =>
        load >= 1 ? double.PositiveInfinity : (1 - (load / 2)) / (Link.Bandwidth * (1 - load));
}

/// <summary>The link groups that an object crossed, and the time lost on siblings that did not have it.</summary>
internal sealed record Route(int[] Links, double LookupSeconds);

/// <summary>
/// The links of a tree, and a number for each route over them. Routes that only climb are numbered on creation,
/// so every silo agrees on them; the others are numbered as one thread meets them.
/// </summary>
internal sealed class Network
{
    /// <summary>The route from a client to its edge cache.</summary>
    public const int FirstLeg = 0;

    /// <summary>A TCP connection and the request cross each link four times before data arrives.</summary>
    public const int CrossingsToConnect = 4;

    private readonly CacheTree _tree;
    private readonly List<Route> _routes = [new Route([0], 0)];
    private readonly Dictionary<(int Route, Leg Leg, double Lookup), int> _extensions = [];
    private readonly Leg[] _uplinks;
    private readonly int[] _siblingLinks;
    private readonly int[][] _climbs;

    private Network(CacheTree tree)
    {
        _tree = tree;
        _uplinks = new Leg[tree.Caches.Length];
        _siblingLinks = new int[tree.Caches.Length];
        if (tree.Oary is { } oary)
            LayRouters(oary);
        else
            LayDirectLinks();

        _climbs =
        [
            .. tree.Levels[0]
                .Ids.Select(edge =>
                {
                    var route = FirstLeg;
                    return tree.PathFrom(edge).Select(cache => route = Up(route, cache.Id)).Prepend(FirstLeg).ToArray();
                }),
        ];
    }

    public List<LinkGroup> Links { get; } = [];

    public Route this[int route] => _routes[route];

    /// <summary>Null if the scenario describes no link.</summary>
    public static Network? Of(CacheTree tree) =>
        tree.Oary is not null
        || tree.ClientLink is not null
        || tree.Caches.Any(cache => (cache.Settings.Uplink ?? cache.Settings.Cooperation?.Link) is not null)
            ? new Network(tree)
            : null;

    /// <summary>The route of a request that climbed so many levels from an edge and asked no sibling.</summary>
    public int Climb(int edge, int hops) => _climbs[edge][hops];

    public int Up(int route, int cache) => Extend(route, _uplinks[cache], 0);

    public int Across(int route, int cache, int sibling) => Extend(route, Between(cache, sibling), 0);

    /// <summary>Adds a round trip to a sibling that brought no object.</summary>
    public int Lookup(int route, int cache, int sibling) =>
        Extend(route, default, 2 * Between(cache, sibling).Links.Sum(link => Links[link].Delay));

    public double ConnectionSeconds(Route route) => CrossingsToConnect * route.Links.Sum(link => Links[link].Delay);

    private Leg Between(int cache, int sibling)
    {
        if (_tree.Oary is not { } oary)
            return new Leg(_siblingLinks[cache], 1, 1);
        var first = _tree.Levels[_tree.Caches[cache].Level].First;
        return new Leg(_uplinks[cache].First, oary.LinksToMeet(cache - first, sibling - first), 2);
    }

    private int Extend(int route, Leg leg, double lookup)
    {
        if (!_extensions.TryGetValue((route, leg, lookup), out var longer))
        {
            _extensions[(route, leg, lookup)] = longer = _routes.Count;
            _routes.Add(new Route([.. _routes[route].Links, .. leg.Links], _routes[route].LookupSeconds + lookup));
        }

        return longer;
    }

    private void LayRouters(OaryNetwork oary)
    {
        Links.Add(new LinkGroup(OaryNetwork.Parts[0], _tree.EdgeCount, new Link(oary.Delay, oary.Bandwidths[0])));
        for (var height = 0; height <= oary.Height; height++)
        {
            var part = oary.PartAbove(height);
            var link = new Link(oary.Delay, oary.Bandwidths[part]);
            Links.Add(
                height == oary.Height
                    ? new LinkGroup(OaryNetwork.Parts[part], 1, link, oary.OriginLinks)
                    : new LinkGroup(
                        $"{OaryNetwork.Parts[part]} {(height % oary.Spacing) + 1}",
                        (int)oary.NodesAt(height),
                        link
                    )
            );
        }

        foreach (var cache in _tree.Caches)
        {
            var first = 1 + (cache.Level * oary.Spacing);
            _uplinks[cache.Id] = new Leg(
                first,
                cache.Parent == CacheSpec.Origin ? Links.Count - first : oary.Spacing,
                1
            );
        }
    }

    private void LayDirectLinks()
    {
        var free = new Link(0);
        Links.Add(new LinkGroup("clients", _tree.EdgeCount, _tree.ClientLink ?? free));
        foreach (
            var alike in _tree.Caches.GroupBy(cache => _tree.IsNamed ? cache.Name : _tree.Levels[cache.Level].Name)
        )
        {
            var settings = alike.First().Settings;
            var uplink = Links.Count;
            Links.Add(new LinkGroup($"{alike.Key} uplink", alike.Count(), settings.Uplink ?? free));
            if (settings.Cooperation is { } cooperation)
                Links.Add(
                    new LinkGroup($"{alike.Key} siblings", alike.Count(), cooperation.Link ?? settings.Uplink ?? free)
                );
            foreach (var cache in alike)
                (_uplinks[cache.Id], _siblingLinks[cache.Id]) = (new Leg(uplink, 1, 1), uplink + 1);
        }
    }

    /// <summary>Consecutive link groups, each crossed so many times.</summary>
    private readonly record struct Leg(int First, int Count, int Crossings)
    {
        public IEnumerable<int> Links =>
            Enumerable.Repeat(Enumerable.Range(First, Count), Crossings).SelectMany(links => links);
    }
}
