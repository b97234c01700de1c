using HierCache.Caching;

namespace HierCache.Workloads;

/// <summary>Which edge cache a request goes to.</summary>
internal enum Assignment
{
    Random,
    RoundRobin,

    /// <summary>Each client always asks the same edge.</summary>
    Client,

    /// <summary>By the site or data centre in the log.</summary>
    Edge,

    /// <summary>The first file to the first edge, and so on.</summary>
    File,
}

/// <summary>Numbers a workload's requests and deals them to the edge caches.</summary>
internal sealed class EdgeAssigner
{
    private readonly AccessReader _reader;
    private readonly Dictionary<string, int> _edgeIds;
    private readonly List<int> _edgeOfSite = [];
    private readonly Assignment _assignment;
    private readonly double _overlap;
    private readonly ulong _overlapSeed;
    private readonly int _edges;
    private SplitMix _random;
    private int _turn;
    private uint _number;

    /// <param name="reader">The workload.</param>
    /// <param name="edgeNames">The edge caches.</param>
    /// <param name="assign">Null for what suits the workload.</param>
    /// <param name="overlap">The share of objects that any edge may be asked for. Each of the others belongs to one edge.</param>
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
        _edges = edgeNames.Count;
        _edgeIds = edgeNames.Index().ToDictionary(edge => edge.Item, edge => edge.Index);
        _assignment = Choose(assign, reader.Traits);
        _random = new SplitMix(seed, RandomPurpose.Edges);
        _overlapSeed = new SplitMix(seed, RandomPurpose.Overlap).Next();
    }

    public void Deal(ReadOnlySpan<Access> accesses, Span<Request> requests)
    {
        for (var index = 0; index < accesses.Length; index++)
        {
            ref readonly var access = ref accesses[index];
            requests[index] = new Request(
                access.Key,
                access.Size,
                access.Time,
                _edges == 1 ? 0 : EdgeFor(access),
                _number++
            );
        }
    }

    private static Assignment Choose(Assignment? asked, Traits traits) =>
        asked switch
        {
            null => traits.HasFlag(Traits.Edges) ? Assignment.Edge
            : traits.HasFlag(Traits.Clients) ? Assignment.Client
            : Assignment.Random,
            Assignment.Client when !traits.HasFlag(Traits.Clients) => throw Lacks("client"),
            Assignment.Edge when !traits.HasFlag(Traits.Sites) => throw Lacks("edge"),
            _ => asked.Value,
        };

    private static BadInputException Lacks(string column) =>
        new(
            $"workload.assign is '{column}', but the workload has no {column} for its requests. Use random or round-robin, or name the column with --columns {column}=NAME"
        );

    private int EdgeFor(in Access access)
    {
        if (_overlap < 1 && SplitMix.Hash(_overlapSeed, access.Key) is var hash && SplitMix.Fraction(hash) >= _overlap)
            return SplitMix.Below(SplitMix.Hash(hash), _edges);

        return _assignment switch
        {
            Assignment.Random => _random.NextBelow(_edges),
            Assignment.RoundRobin => NextInTurn(),
            Assignment.Client => (int)(access.Client % (uint)_edges),
            Assignment.Edge => EdgeOfSite(access.Site),
            _ => access.File % _edges,
        };
    }

    private int NextInTurn()
    {
        var edge = _turn;
        _turn = edge + 1 == _edges ? 0 : edge + 1;
        return edge;
    }

    // A site that has a cache's name goes to that cache. Other sites take the edges in turn, as they appear.
    private int EdgeOfSite(int site)
    {
        while (_edgeOfSite.Count <= site)
            _edgeOfSite.Add(_edgeIds.TryGetValue(_reader.Sites[_edgeOfSite.Count], out var edge) ? edge : NextInTurn());
        return _edgeOfSite[site];
    }
}
