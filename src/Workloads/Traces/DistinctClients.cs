namespace HierCache.Workloads.Traces;

/// <summary>
/// Counts clients by their hashes, in bounded memory. The count is exact up to the limit. Beyond it, it is scaled up
/// from the hashes below a threshold, and is within about 1%.
/// </summary>
internal sealed class DistinctClients
{
    private const int MaxKept = 100_000;

    private readonly HashSet<uint> _kept = [];
    private int _halvings;

    public long Count => (long)_kept.Count << _halvings;

    public void Add(uint hash)
    {
        if (!IsKept(hash) || !_kept.Add(hash) || _kept.Count <= MaxKept)
            return;
        _halvings++;
        _kept.RemoveWhere(kept => !IsKept(kept));
    }

    private bool IsKept(uint hash) => hash <= uint.MaxValue >> _halvings;
}
