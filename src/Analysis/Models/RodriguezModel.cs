using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Workloads;
using HierCache.Workloads.Synthetic;
using MathNet.Numerics;

namespace HierCache.Analysis.Models;

/// <summary>
/// The model of Rodriguez, Spanner and Biersack, "Analysis of Web Caching Architectures". Caches never fill, and every
/// object changes once a period. So a cache has a fresh copy exactly if some edge below it has requested the object
/// since the last change, and each place that a request tries covers more edges than the one before. Hierarchical,
/// distributed and hybrid caching differ only in that list of places.
/// </summary>
internal sealed class RodriguezModel
{
    private readonly Scenario _scenario;
    private readonly Design _design;
    private readonly ZipfSource _zipf;
    private readonly (long Count, double Probability)[] _bands;
    private readonly List<Place> _meanSizePlaces;
    private readonly Dictionary<int, double> _missRatiosByEdges = [];
    private readonly double _period;
    private readonly double _cacheableShare;

    public RodriguezModel(Scenario scenario)
    {
        _scenario = scenario;
        _design = scenario.ToDesign(0);
        _zipf = (ZipfSource)scenario.Source;
        _period = scenario.Workload.Lifetime.Seconds;
        _cacheableShare = 1 - scenario.Workload.Lifetime.Uncacheable;
        _bands = RankBands.Of(_zipf.Objects, _zipf.Alpha);
        _meanSizePlaces = Places((long)MeanSize);
        Result = Solve();
    }

    public RunResult Result { get; }

    public double MeanSize => _zipf.Sizes.Mean;

    private CacheTree Tree => _design.Tree;

    /// <summary>Requests a second, over all edges and objects.</summary>
    private double TotalRate => _zipf.RatePerEdge * Tree.EdgeCount;

    /// <summary>
    /// The figures for one object of the mean size, with so many requests a second over all edges. The scenario must
    /// have a network.
    /// </summary>
    public PopularityPoint At(double requestRate)
    {
        var edgeCount = Tree.EdgeCount;
        var shares = ServedShares(_meanSizePlaces, edges => MissProbability(edges * requestRate / edgeCount));

        // Section IV-D: only the two edges farthest apart want the object, so only the whole tree covers both.
        int InterestedAmong(int edges) => edges == edgeCount ? Math.Min(edges, 2) : 1;
        double RateAmong(int edges) => InterestedAmong(edges) * requestRate / InterestedAmong(edgeCount);
        var twoEdgeShares = ServedShares(_meanSizePlaces, edges => MissProbability(RateAmong(edges)));

        var links = Enumerable.Range(0, Result.Network!.Links.Count);
        return new PopularityPoint(requestRate, ConnectionTime(shares), TransmissionTime(shares))
        {
            HeterogeneousConnectionTime = ConnectionTime(twoEdgeShares),
            HeterogeneousTransmissionTime = TransmissionTime(twoEdgeShares),
            Copies = Tree.Levels.Sum(level => level.Count * HeldProbability(requestRate, level)),
            Load = [.. Enumerable.Range(0, Tree.Levels.Length).Select(level => Load(shares, level))],
            Crossings = [.. links.Select(link => Crossings(shares, link))],
        };
    }

    /// <summary>
    /// Equation 3, (1 - e^(-rate * period)) / (rate * period): the probability that a request is the first of its
    /// period, among requests at this rate.
    /// </summary>
    private double MissProbability(double rate) => -SpecialFunctions.Expm1(-rate * _period) / (rate * _period);

    /// <summary>
    /// Section IV-G: the probability that one cache of a level has a copy at the end of a period, for an object with
    /// this rate over all edges.
    /// </summary>
    private double HeldProbability(double rate, Level level) => -SpecialFunctions.Expm1(-rate * _period / level.Count);

    /// <summary>
    /// Section III-B's 1 - hit: the share of all requests that a place covering so many edges misses.
    /// </summary>
    private double MissRatio(int edges)
    {
        if (_missRatiosByEdges.TryGetValue(edges, out var known))
            return known;

        var rate = edges * _zipf.RatePerEdge;
        var cacheableMisses = _bands.Sum(band =>
            band.Count * band.Probability * MissProbability(rate * band.Probability)
        );
        var missRatio = 1 - _cacheableShare + (_cacheableShare * cacheableMisses);
        _missRatiosByEdges[edges] = missRatio;
        return missRatio;
    }

    /// <summary>Section III-A: a place serves the requests that reach it, less those that also miss there.</summary>
    private static double[] ServedShares(List<Place> places, Func<int, double> missesAmongEdges)
    {
        var shares = new double[places.Count];
        var reaching = 1.0;
        foreach (var (index, place) in places.Index())
        {
            var missing = place.IsOrigin ? 0 : missesAmongEdges(place.Edges);
            shares[index] = reaching - missing;
            reaching = missing;
        }

        return shares;
    }

    /// <summary>The expected value over the places, given the share of requests that each one serves.</summary>
    private double Expected(double[] shares, Func<Place, double> value) =>
        shares.Zip(_meanSizePlaces, (share, place) => share * value(place)).Sum();

    /// <summary>Section III-A: four crossings of each link to the place that serves the request.</summary>
    private double ConnectionTime(double[] shares)
    {
        var network = _design.Network!;
        return Expected(shares, place => network.ConnectionSeconds(network[place.Route]));
    }

    /// <summary>Section III-B: M/D/1 queues, loaded by the whole workload. Null if a link is overloaded.</summary>
    private double? TransmissionTime(double[] shares)
    {
        if (Result.Network!.TransmissionTime is null)
            return null;

        var network = _design.Network!;
        var links = Result.Network.Links;
        return Expected(shares, place =>
            MeanSize * NetworkFigures.SecondsPerByte(network, links, network[place.Route])
        );
    }

    /// <summary>Section IV-E: how often a request crosses a link of this group.</summary>
    private double Crossings(double[] shares, int link) =>
        Expected(shares, place => _design.Network![place.Route].Links.Count(crossed => crossed == link));

    /// <summary>Section IV-F: the requests at one cache of a level, for each request at one edge.</summary>
    private double Load(double[] shares, int level)
    {
        double CachesVisited(Place place)
        {
            var onPath = place.Level >= level ? 1 : 0;
            var sibling = place.Level == level && place.IsSibling ? 1 : 0;
            return onPath + sibling;
        }

        return Expected(shares, CachesVisited) * Tree.EdgeCount / Tree.Levels[level].Count;
    }

    /// <summary>
    /// The places that a request from the first edge tries, ending with the origin. Siblings that are equally far away
    /// are one place. With no network, every route is 0.
    /// </summary>
    private List<Place> Places(long size)
    {
        var places = new List<Place>();
        var network = _design.Network;
        var route = Network.ClientRoute;
        foreach (var cache in Tree.PathFrom(0))
        {
            var edgesPerCache = Tree.EdgeCount / Tree.Levels[cache.Level].Count;
            var edgesCovered = edgesPerCache;
            places.Add(new Place(cache.Level, IsSibling: false, edgesCovered, route));

            var siblings = _design.SiblingGroupOf(cache.Id)?.Siblings(size) ?? [];
            foreach (var equallyFar in siblings.GroupBy(sibling => Tree.Oary?.LinksToMeet(0, sibling - cache.Id)))
            {
                var sibling = equallyFar.First();
                var afterLookup = AfterLookup(route, cache, sibling);
                var toSibling = network?.Across(afterLookup, cache.Id, sibling) ?? 0;
                edgesCovered += edgesPerCache * equallyFar.Count();
                places.Add(new Place(cache.Level, IsSibling: true, edgesCovered, toSibling));
            }

            // A request goes up only after the farthest sibling has answered.
            if (siblings is [.., var farthest])
                route = AfterLookup(route, cache, farthest);
            route = network?.Up(route, cache.Id) ?? 0;
        }

        places.Add(new Place(Tree.Levels.Length, IsSibling: false, Edges: 0, route));
        return places;
    }

    /// <summary>The route, with a round trip to the sibling added if the group finds its copies by query.</summary>
    private int AfterLookup(int route, CacheSpec cache, int sibling)
    {
        var queries = _design.SiblingGroupOf(cache.Id)!.Lookup == Lookup.Query;
        return queries && _design.Network is { } network ? network.Lookup(route, cache.Id, sibling) : route;
    }

    private RunResult Solve()
    {
        var requests = Math.Min(_zipf.Requests, _scenario.Workload.Limit);
        var seconds = _scenario.Warmup.SecondsAfter(requests / TotalRate, TotalRate);
        var served = ServedOver(seconds);

        var counts = Tree.Levels.SelectMany((level, index) => Enumerable.Repeat(CountsAt(index, served), level.Count));
        var routes = served.Where(part => part.Requests >= 0.5).Select(RouteCountOf).ToList();
        var network = _design.Network is { } links ? NetworkFigures.Of(links, routes, seconds) : null;
        var result = ResultBuilder.Build(
            _scenario,
            _design,
            new ReplayCounts([.. counts], []),
            seconds,
            Traits.Sizes | Traits.Times
        );
        return result with { Network = network, Warnings = [.. NetworkFigures.Warnings(network)] };
    }

    /// <summary>The workload's requests, by object size and by the place that serves them.</summary>
    private List<Served> ServedOver(double seconds)
    {
        var served = new List<Served>();
        foreach (var slice in SizeSlice.Of(_zipf.Sizes, Tree))
        {
            var places = Places((long)slice.MeanSize);
            foreach (var (place, share) in places.Zip(ServedShares(places, MissRatio)))
                served.Add(new Served(place, share * slice.Share * TotalRate * seconds, slice.MeanSize));
        }

        return served;
    }

    /// <summary>The counts of one cache of a level. All of a level's caches are alike.</summary>
    private CacheCounts CountsAt(int levelIndex, List<Served> served)
    {
        var level = Tree.Levels[levelIndex];
        Traffic PerCache(Func<Place, bool> isCounted)
        {
            var counted = served.FindAll(part => isCounted(part.Place));
            var requests = counted.Sum(part => part.Requests) / level.Count;
            var bytes = counted.Sum(part => part.Requests * part.Size) / level.Count;
            return new Traffic((long)Math.Round(requests), (long)Math.Round(bytes));
        }

        var siblingHits = PerCache(place => place.Level == levelIndex && place.IsSibling);
        var forwarded = PerCache(place => place.Level > levelIndex);

        // A cache stores all that it fetches, except the uncacheable share, which passes every level.
        var uncacheableBytes = (1 - _cacheableShare) * PerCache(_ => true).Bytes;
        return new CacheCounts
        {
            Requests = PerCache(place => place.Level >= levelIndex),
            Hits = PerCache(place => place.Level == levelIndex && !place.IsSibling),
            SiblingHits = siblingHits,
            ServedToSiblings = siblingHits,
            Forwarded = forwarded,
            StoredBytes = Math.Max(0, siblingHits.Bytes + forwarded.Bytes - (long)uncacheableBytes),
            Held = HeldAt(level),
        };
    }

    /// <summary>Section IV-G: the disk that one cache needs for every fresh copy.</summary>
    private Traffic HeldAt(Level level)
    {
        var requested = _bands.Sum(band => band.Count * HeldProbability(TotalRate * band.Probability, level));
        var copies = _cacheableShare * requested;
        return new Traffic((long)Math.Round(copies), (long)Math.Round(copies * MeanSize));
    }

    private static RouteCount RouteCountOf(Served served)
    {
        var requests = Math.Round(served.Requests);
        return new RouteCount(served.Place.Route, SizeClass: 0, (long)requests, (long)(requests * served.Size));
    }

    /// <summary><c>Edges</c> is the number of edges whose requests would have left a copy here or nearer.</summary>
    private sealed record Place(int Level, bool IsSibling, int Edges, int Route)
    {
        public bool IsOrigin => Edges == 0;
    }

    private readonly record struct Served(Place Place, double Requests, double Size);
}
