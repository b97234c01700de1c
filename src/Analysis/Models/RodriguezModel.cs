using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using HierCache.Simulation.Results;
using HierCache.Workloads.Synthetic;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace HierCache.Analysis.Models;

/// <summary>
/// The model of Rodriguez, Spanner and Biersack, "Analysis of Web Caching Architectures". Caches never fill, and every
/// object changes once a period. So a cache has a fresh copy just if some edge below it has asked since the last change,
/// and each place that a request tries covers more edges than the one before. Hierarchical, distributed and hybrid
/// caching differ only in that list of places.
/// </summary>
internal sealed class RodriguezModel
{
    private const int SizeSlices = 16;

    private readonly Scenario _scenario;
    private readonly Design _design;
    private readonly ZipfSource _zipf;
    private readonly (long Count, double Probability)[] _bands;
    private readonly List<Place> _meanSizePlaces;
    private readonly double _period;
    private readonly double _cacheable;

    public RodriguezModel(Scenario scenario)
    {
        _scenario = scenario;
        _design = scenario.ToDesign(0);
        _zipf = (ZipfSource)scenario.Source;
        _period = scenario.Workload.Lifetime.Seconds;
        _cacheable = 1 - scenario.Workload.Lifetime.Uncacheable;
        _bands = RankBands.Of(_zipf.Objects, _zipf.Alpha);
        _meanSizePlaces = Places((long)MeanSize);
        Result = Solve();
    }

    public RunResult Result { get; }

    public double MeanSize => _zipf.Sizes.Mean;

    private CacheTree Tree => _design.Tree;

    /// <summary>The scenario must have a network.</summary>
    public PopularityPoint At(double requestRate)
    {
        var network = _design.Network!;
        var links = Result.Network!.Links;
        double[] Shares(Func<int, int> wanting) =>
            SharesOf(_meanSizePlaces, edges => Stale(wanting(edges) * requestRate / wanting(Tree.EdgeCount)));
        double Mean(double[] shares, Func<Place, double> value) =>
            shares.Zip(_meanSizePlaces, (share, place) => share * value(place)).Sum();
        double Connection(double[] shares) => Mean(shares, place => network.ConnectionSeconds(network[place.Route]));
        double? Transmission(double[] shares) =>
            Result.Network.TransmissionTime is null
                ? null
                : Mean(shares, place => MeanSize * NetworkFigures.Pace(network, links, network[place.Route]));

        var everyone = Shares(edges => edges);
        var twoEdges = Shares(edges => edges == Tree.EdgeCount ? Math.Min(edges, 2) : 1);
        return new PopularityPoint(requestRate, Connection(everyone), Transmission(everyone))
        {
            HeterogeneousConnectionTime = Connection(twoEdges),
            HeterogeneousTransmissionTime = Transmission(twoEdges),
            Copies = Tree.Levels.Sum(level =>
                level.Count * -SpecialFunctions.Expm1(-requestRate * _period / level.Count)
            ),
            Load =
            [
                .. Tree.Levels.Select(
                    (level, index) =>
                        Mean(everyone, place =>
                            (place.Level >= index ? 1 : 0) + (place.Level == index && place.IsSibling ? 1 : 0)
                        )
                        * Tree.EdgeCount
                        / level.Count
                ),
            ],
            Crossings =
            [
                .. links.Select(
                    (_, link) => Mean(everyone, place => network[place.Route].Links.Count(crossed => crossed == link))
                ),
            ],
        };
    }

    private static double[] SharesOf(List<Place> places, Func<int, double> missesWithin)
    {
        var missing = 1.0;
        return [.. places.Select(place => missing - (missing = place.Edges == 0 ? 0 : missesWithin(place.Edges)))];
    }

    /// <summary>Equation 3: the chance that a request is the first of its period, among requests at this rate.</summary>
    private double Stale(double rate) => -SpecialFunctions.Expm1(-rate * _period) / (rate * _period);

    /// <summary>The places that a request from the first edge tries, ending with the origin. Siblings that are equally far are one place.</summary>
    private List<Place> Places(long size)
    {
        var places = new List<Place>();
        var network = _design.Network;
        var route = Network.FirstLeg;
        foreach (var cache in Tree.PathFrom(0))
        {
            var below = Tree.EdgeCount / Tree.Levels[cache.Level].Count;
            places.Add(new Place(cache.Level, IsSibling: false, below, route));
            var group = _design.SiblingGroupOf(cache.Id);
            int Asked(int sibling) =>
                group!.Lookup == Lookup.Query && network is not null ? network.Lookup(route, cache.Id, sibling) : route;
            foreach (
                var equallyFar in (group?.Siblings(size) ?? []).GroupBy(sibling =>
                    Tree.Oary?.LinksToMeet(0, sibling - cache.Id)
                )
            )
                places.Add(
                    new Place(
                        cache.Level,
                        IsSibling: true,
                        places[^1].Edges + (below * equallyFar.Count()),
                        network?.Across(Asked(equallyFar.First()), cache.Id, equallyFar.First()) ?? 0
                    )
                );
            route = network?.Up(group?.Siblings(size) is [.., var farthest] ? Asked(farthest) : route, cache.Id) ?? 0;
        }

        return [.. places, new Place(Tree.Levels.Length, IsSibling: false, Edges: 0, route)];
    }

    /// <summary>Slices of the size distribution, cut also where a group changes, each with its share and its mean.</summary>
    private IEnumerable<(double Share, double Mean)> Sizes()
    {
        var (median, sigma) = _zipf.Sizes;
        if (sigma == 0)
            return [(1, median)];
        var cuts = Enumerable
            .Range(0, SizeSlices + 1)
            .Select(slice => Normal.InvCDF(0, 1, (double)slice / SizeSlices))
            .Concat(
                Tree.Levels.SelectMany(level => Tree.Caches[level.First].Settings.Cooperation?.Bands.Skip(1) ?? [])
                    .Select(band => Math.Log((double)band.MinSize / median) / sigma)
            )
            .Order()
            .ToList();
        double Between(double low, double high, double centre) =>
            Normal.CDF(centre, 1, high) - Normal.CDF(centre, 1, low);
        return cuts.Zip(cuts.Skip(1), (low, high) =>
                (Share: Between(low, high, 0), Bytes: MeanSize * Between(low, high, sigma))
            )
            .Where(slice => slice.Share > 0)
            .Select(slice => (slice.Share, slice.Bytes / slice.Share));
    }

    private RunResult Solve()
    {
        var rate = _zipf.RatePerEdge * Tree.EdgeCount;
        var seconds = _scenario.Warmup.SecondsAfter(Math.Min(_zipf.Requests, _scenario.Workload.Limit) / rate, rate);
        var missed = new Dictionary<int, double>();
        double MissesWithin(int edges) =>
            missed.TryGetValue(edges, out var known)
                ? known
                : missed[edges] =
                    1
                    - _cacheable
                    + (
                        _cacheable
                        * _bands.Sum(band =>
                            band.Count * band.Probability * Stale(edges * _zipf.RatePerEdge * band.Probability)
                        )
                    );

        var served = (
            from size in Sizes()
            let places = Places((long)size.Mean)
            from found in places.Zip(SharesOf(places, MissesWithin))
            select (Place: found.First, Requests: found.Second * size.Share * rate * seconds, Size: size.Mean)
        ).ToList();
        Traffic Where(Func<Place, bool> counted, int caches) =>
            new(
                (long)Math.Round(served.Where(entry => counted(entry.Place)).Sum(entry => entry.Requests) / caches),
                (long)
                    Math.Round(
                        served.Where(entry => counted(entry.Place)).Sum(entry => entry.Requests * entry.Size) / caches
                    )
            );

        var counts = Tree.Levels.SelectMany(
            (level, index) =>
            {
                // Section IV-G: the disk that holds every fresh copy.
                var held =
                    _cacheable
                    * _bands.Sum(band =>
                        band.Count * -SpecialFunctions.Expm1(-rate * band.Probability * _period / level.Count)
                    );
                var borrowed = Where(place => place.Level == index && place.IsSibling, level.Count);
                return Enumerable.Repeat(
                    new CacheCounts
                    {
                        Requests = Where(place => place.Level >= index, level.Count),
                        Hits = Where(place => place.Level == index && !place.IsSibling, level.Count),
                        SiblingHits = borrowed,
                        ServedToSiblings = borrowed,
                        Forwarded = Where(place => place.Level > index, level.Count),
                        Held = new Traffic((long)Math.Round(held), (long)Math.Round(held * MeanSize)),
                    },
                    level.Count
                );
            }
        );

        List<RouteCount> routes =
        [
            .. served
                .Where(entry => entry.Requests >= 0.5)
                .Select(entry => new RouteCount(
                    entry.Place.Route,
                    0,
                    (long)Math.Round(entry.Requests),
                    (long)(Math.Round(entry.Requests) * entry.Size)
                )),
        ];
        var network = _design.Network is { } links ? NetworkFigures.Of(links, routes, seconds) : null;
        return ResultBuilder.Build(_scenario, _design, new ReplayCounts([.. counts], []), seconds) with
        {
            Network = network,
            Warnings = [.. NetworkFigures.Warnings(network)],
        };
    }

    /// <summary><c>Edges</c> is how many edges' requests would have left a copy here or nearer; 0 for the origin.</summary>
    private sealed record Place(int Level, bool IsSibling, int Edges, int Route);
}
