using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Purging;

/// <summary>One URL with all its variants, or all URLs that start so. Later purges have higher numbers.</summary>
internal sealed record Purge(Resource Resource, bool IsPrefix, long Number)
{
    public bool Matches(Resource other) =>
        IsPrefix
            ? other.Host == Resource.Host && other.Target.StartsWith(Resource.Target, StringComparison.Ordinal)
            : other == Resource;
}

/// <summary>
/// The purges that one silo has heard of lately. Removing copies is not enough: one may be on its way from the origin,
/// or from a cache that the purge has not reached yet. So a response carries the latest purge that was known when its
/// fetch began, and nobody stores or shares one that a later purge matches. Thread-safe.
/// </summary>
internal sealed class PurgeLog
{
    /// <summary>Seconds. A fetch that takes longer is not stored.</summary>
    public const double Memory = 600;

    private const int MostPurges = 100_000;
    private const int MostPrefixes = 1000;

    private readonly Lock _gate = new();
    private readonly Queue<(Purge Purge, double Heard)> _recent = [];
    private readonly Dictionary<Resource, long> _exact = [];
    private readonly List<Purge> _prefixes = [];

    // Stands for all that was forgotten early, as a purge of everything.
    private (long Number, double Until) _overflow;

    public long Latest { get; private set; }

    /// <summary>By the clock, so that silos agree on the order, and past all that was heard, in case a clock is behind.</summary>
    public long NextNumber(double now)
    {
        lock (_gate)
            return Latest = Math.Max(Latest + 1, (long)(now * 1e6));
    }

    public void CatchUp(long latest)
    {
        lock (_gate)
            Latest = Math.Max(Latest, latest);
    }

    public void Add(Purge purge, double now)
    {
        lock (_gate)
        {
            Latest = Math.Max(Latest, purge.Number);
            _recent.Enqueue((purge, now));
            if (purge.IsPrefix)
                _prefixes.Add(purge);
            else
                _exact[purge.Resource] = Math.Max(purge.Number, _exact.GetValueOrDefault(purge.Resource));

            while (_recent.Count > MostPurges || _prefixes.Count > MostPrefixes || _recent.Peek().Heard < now - Memory)
            {
                var (old, heard) = _recent.Dequeue();
                if (old.IsPrefix)
                    _prefixes.RemoveAt(0);
                else if (_exact.GetValueOrDefault(old.Resource) == old.Number)
                    _exact.Remove(old.Resource);
                if (heard >= now - Memory)
                    _overflow = (Math.Max(_overflow.Number, old.Number), heard + Memory);
            }
        }
    }

    public bool IsPurged(ResponseHead head, double now)
    {
        lock (_gate)
        {
            var known = head.Exchange.LastPurge;
            return known < Latest
                && (
                    _exact.GetValueOrDefault(head.Resource) > known
                    || (now < _overflow.Until && _overflow.Number > known)
                    || _prefixes.Exists(purge => purge.Number > known && purge.Matches(head.Resource))
                );
        }
    }
}
