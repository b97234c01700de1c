using System.Runtime.CompilerServices;
using HierCache.Caching;

namespace HierCache.Workloads;

/// <summary>Numbers a workload's requests and assigns each to an edge cache.</summary>
internal sealed class EdgeAssigner
{
    private const ulong UncacheableSalt = 11;

    private readonly AccessReader _reader;
    private readonly Dictionary<string, int> _edgeByName;
    private readonly List<int> _edgeOfSite = [];
    private readonly Assignment _assignment;
    private readonly bool _goesBySite;
    private readonly double _overlap;
    private readonly ulong _overlapSeed;
    private readonly int _edgeCount;
    private SplitMix _random;
    private int _nextEdge;
    private int _lastEdge;
    private uint _nextNumber;

    /// <param name="reader">The workload.</param>
    /// <param name="edgeNames">The edge caches.</param>
    /// <param name="assign">Null for what suits the workload.</param>
    /// <param name="overlap">
    /// The share of objects that any edge may be asked for. Each of the others belongs to one edge.
    /// </param>
    /// <param name="seed">The scenario's seed.</param>
    public EdgeAssigner(
        AccessReader reader,
        IReadOnlyList<string> edgeNames,
        Assignment? assign,
        double overlap,
        ulong seed
    )
    {
        _reader = reader;
        _overlap = overlap;
        _edgeCount = edgeNames.Count;
        _edgeByName = edgeNames.Index().ToDictionary(edge => edge.Item, edge => edge.Index);
        _assignment = assign ?? DefaultFor(reader.Traits);
        _goesBySite = _assignment == Assignment.Edge && overlap >= 1;
        _random = new SplitMix(seed, RandomPurpose.Edges);
        _overlapSeed = new SplitMix(seed, RandomPurpose.Overlap).Next();

        if (assign == Assignment.Client && !reader.Traits.HasFlag(Traits.Clients))
            throw MissingColumnError("client");
        if (assign == Assignment.Edge && !reader.Traits.HasFlag(Traits.Sites))
            throw MissingColumnError("edge");
    }

    /// <summary>What became of the workload's lines so far, and how its requests are assigned.</summary>
    public InputSummary Input => _reader.Input with { Assignment = _edgeCount > 1 ? _assignment : null };

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Assign(ReadOnlySpan<Access> accesses, Span<Request> requests)
    {
        for (var index = 0; index < accesses.Length; index++)
        {
            ref readonly var access = ref accesses[index];

            // A range's slices go to one edge. A sample may lack the first of them, so each goes by its own site.
            if (_edgeCount > 1 && (!access.Portion.IsExtra || _goesBySite))
                _lastEdge = EdgeFor(access);

            // Under a key that nothing is ever stored by, an uncacheable request finds no copy of its URL.
            var key = access.Ttl.IsUncacheable ? SplitMix.Hash(access.Key, UncacheableSalt) : access.Key;
            requests[index] = new Request(key, access.Size, access.Time, _lastEdge, _nextNumber++)
            {
                Ttl = access.Ttl,
                Portion = access.Portion,
            };
        }
    }

    private static Assignment DefaultFor(Traits traits)
    {
        if (traits.HasFlag(Traits.Sites))
            return Assignment.Edge;
        return traits.HasFlag(Traits.Clients) ? Assignment.Client : Assignment.Random;
    }

    private static BadInputException MissingColumnError(string column) =>
        new(
            $"workload.assign is '{column}', but the workload has no {column} for its requests. "
                + $"Use random or round-robin. If a column holds it, name that with --columns {column}=NAME, "
                + "which for an nginx or Apache log also needs --log-format"
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int EdgeFor(in Access access)
    {
        if (_overlap < 1)
        {
            var hash = SplitMix.Hash(_overlapSeed, access.Key);
            var belongsToOneEdge = SplitMix.Fraction(hash) >= _overlap;
            if (belongsToOneEdge)
                return SplitMix.Below(SplitMix.Hash(hash), _edgeCount);
        }

        return _assignment switch
        {
            Assignment.Random => _random.NextBelow(_edgeCount),
            Assignment.RoundRobin => NextInTurn(),
            Assignment.Client => (int)(access.Client % (uint)_edgeCount),
            Assignment.Edge => EdgeOfSite(access.Site),
            _ => access.File % _edgeCount,
        };
    }

    private int NextInTurn()
    {
        var edge = _nextEdge;
        _nextEdge = edge + 1 == _edgeCount ? 0 : edge + 1;
        return edge;
    }

    // A site that has a cache's name goes to that cache. Other sites take the edges in turn, as they appear.
    private int EdgeOfSite(int site)
    {
        while (_edgeOfSite.Count <= site)
        {
            var name = _reader.Sites[_edgeOfSite.Count];
            _edgeOfSite.Add(_edgeByName.TryGetValue(name, out var edge) ? edge : NextInTurn());
        }

        return _edgeOfSite[site];
    }
}
