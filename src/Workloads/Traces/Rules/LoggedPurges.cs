using HierCache.Caching.Freshness;

namespace HierCache.Workloads.Traces.Rules;

/// <summary>
/// Applies the purges in a log of <c>serve</c> to the responses before them. Each purge gives a response a new version,
/// so that no older copy is served. A hard one also frees the room of those copies.
/// </summary>
internal sealed class LoggedPurges
{
    private const string AnyHost = "*";

    // Each silo logs a purge within seconds of the others.
    private const int MaxNumbersKept = 10_000;

    private readonly HashSet<long> _numbers = [];
    private readonly LoggedResponses _responses = new();

    /// <summary>One for each copy that a purge has removed, until the reader takes them.</summary>
    public Queue<Access> Removals { get; } = [];

    public void Apply(AccessLine line, ulong urlKey)
    {
        var purge = line.Purge!;
        if (_numbers.Count == MaxNumbersKept)
            _numbers.Clear();
        if (!_numbers.Add(purge.Number))
            return;

        foreach (var response in MatchedBy(line, urlKey))
        {
            response.Purges++;
            response.IsLastPurgeSoft = purge.Soft;
            if (!purge.Soft)
                RemoveCopies(response);
        }
    }

    /// <summary>Notes the copies that a request leaves, and returns its <see cref="Ttl"/> with their version.</summary>
    public Ttl Track(in Access request, AccessLine line, ulong key, ulong urlKey, IEnumerable<ulong> copyKeys)
    {
        var response = _responses.Update(key, urlKey, line);
        foreach (var copyKey in copyKeys)
            response.Copies.Add((copyKey, request.Site));
        return request.Ttl.AfterPurges(response.Purges, response.IsLastPurgeSoft);
    }

    private IEnumerable<LoggedResponse> MatchedBy(AccessLine line, ulong urlKey) =>
        line.Purge!.Kind switch
        {
            "prefix" => _responses.Under(line.Host, prefix: line.Url),
            "tag" => _responses.Tagged(line.Url).Where(response => line.Host is AnyHost || line.Host == response.Host),
            _ => _responses.At(urlKey),
        };

    private void RemoveCopies(LoggedResponse response)
    {
        foreach (var (key, site) in response.Copies)
            Removals.Enqueue(Access.Removal(key, site));
        response.Copies.Clear();
    }
}
