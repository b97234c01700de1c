using HierCache.Caching;
using HierCache.Caching.Cooperation;

namespace HierCache.Simulation.Replay;

/// <summary>
/// Replays a design whose caches need answers. A window of requests climbs level by level, and then the copies are
/// kept in request order. No cache ever waits for another, so siblings cannot deadlock, and the order in which each
/// cache sees things does not depend on timing.
/// </summary>
internal sealed class WindowedReplay
{
    private readonly Design _design;
    private readonly ICaches _caches;
    private readonly Walk[] _walks;
    private readonly Round _round = new();

    // The walk that each of the round's lookups belongs to.
    private readonly List<Walk> _visiting = [];

    // Caches that have published an update, by the number of the request at which it takes effect.
    private readonly PriorityQueue<int, long> _dueDigests = new();

    // For each cache, how many siblings receive its digest.
    private readonly int[] _digestReceivers;
    private long _replayed;

    public WindowedReplay(Design design, int window, ICaches caches)
    {
        _design = design;
        _caches = caches;
        Context = new WalkContext(design);
        _walks = [.. Enumerable.Range(0, window).Select(_ => new Walk(design, Context))];
        _digestReceivers = new int[design.Tree.Caches.Length];
        foreach (var cache in design.Tree.Caches)
        {
            if (design.SiblingGroupOf(cache.Id) is not { Lookup: Lookup.Digest } group)
                continue;
            foreach (var sibling in group.All)
                _digestReceivers[sibling]++;
        }
    }

    public WalkContext Context { get; }

    /// <summary>If set, each request that a cache passes upward is added to its level's list.</summary>
    public MissTap? Tap { get; init; }

    // One method, because a window may be a single request, and async helpers would add their cost to each.
    public async ValueTask ReplayAsync(ReadOnlyMemory<Request> requests)
    {
        while (!requests.IsEmpty)
        {
            while (IsDigestDue())
            {
                var cache = _dueDigests.Dequeue();
                var update = await _caches.NextDigestAsync(cache);
                ApplyDigest(cache, update);
            }

            // The way up: at each level, the caches and then their siblings.
            var count = Math.Min(_walks.Length, requests.Length);
            _caches.Prefetch(requests.Span, count);
            Begin(requests.Span[..count]);
            for (var level = 0; AnyIsSearching(count); level++)
            {
                if (!GatherLookups(count, level, Step.Lookup))
                    continue;
                await _caches.VisitAsync(_round);
                var anyTriesSiblings = Advance();
                if (!anyTriesSiblings)
                    continue;

                await _caches.QuerySiblingsAsync(_round);
                SkipSiblingsWithoutCopy();
                if (!GatherLookups(count, level, Step.SiblingLookup))
                    continue;
                await _caches.VisitAsync(_round);
                Advance();
            }

            // The way down. Storing a copy may evict others, which move up in further rounds.
            GatherReturnVisits(count);
            while (_round.Visits.Count > 0)
            {
                await _caches.VisitAsync(_round);
                ScheduleDigests();
                _round.FollowVictims();
            }

            _replayed += count;
            requests = requests[count..];
        }
    }

    private static bool IsAtSibling(Walk walk) => !walk.IsFound && walk.Step == Step.SiblingLookup;

    private bool IsDigestDue() => _dueDigests.TryPeek(out _, out var due) && due <= _replayed;

    private void Begin(ReadOnlySpan<Request> requests)
    {
        for (var index = 0; index < requests.Length; index++)
            _walks[index].Begin(requests[index]);
    }

    private bool AnyIsSearching(int count)
    {
        foreach (var walk in _walks.AsSpan(0, count))
        {
            if (!walk.IsFound)
                return true;
        }

        return false;
    }

    /// <summary>Fills the round with the walks' visits of one kind at a level. False if there are none.</summary>
    private bool GatherLookups(int count, int level, Step step)
    {
        _round.Visits.Clear();
        _visiting.Clear();
        var caches = _design.Tree.Levels[level];
        var firstAbove = caches.First + caches.Count;
        foreach (var walk in _walks.AsSpan(0, count))
        {
            if (!walk.IsFound && walk.Step == step && walk.Target < firstAbove)
            {
                _round.Visits.Add(walk.Next);
                _visiting.Add(walk);
            }
        }

        return _visiting.Count > 0;
    }

    /// <summary>
    /// Hands the answers to the walks, and leaves in the round only the misses of caches that try their siblings.
    /// Returns whether there are any.
    /// </summary>
    private bool Advance()
    {
        var answers = _round.Answers;
        var misses = 0;
        for (var index = 0; index < answers.Length; index++)
        {
            var walk = _visiting[index];
            var cache = walk.Target;
            walk.Advance(answers[index]);
            if (!answers[index].Hit && _design.SiblingGroupOf(cache) is { Lookup: not Lookup.Hash })
            {
                _round.Visits[misses] = _round.Visits[index];
                _visiting[misses] = walk;
                misses++;
            }
        }

        _round.Visits.RemoveRange(misses, answers.Length - misses);
        return misses > 0;
    }

    // The query has already shown which siblings lack the object, so only one that has it gets a visit.
    private void SkipSiblingsWithoutCopy()
    {
        var misses = _round.VisitSpan;
        for (var miss = 0; miss < misses.Length; miss++)
        {
            var walk = _visiting[miss];
            while (IsAtSibling(walk) && !_caches.Holds(walk.Target, miss, walk.Request))
                walk.Advance(new Answer { Hit = false });
            if (IsAtSibling(walk))
                continue;

            // No sibling serves it. If one could have, its digest was out of date.
            var cache = misses[miss].Cache;
            if (_design.SiblingGroupOf(cache) is { Lookup: Lookup.Digest } group && AnyHolds(group, miss, walk.Request))
                Context.Counts[cache].MissedSiblingHits++;
        }
    }

    private bool AnyHolds(SiblingGroup group, int miss, in Request request)
    {
        foreach (var sibling in group.Siblings(request.Size))
        {
            if (_caches.Holds(sibling, miss, request))
                return true;
        }

        return false;
    }

    private void GatherReturnVisits(int count)
    {
        _round.Visits.Clear();
        foreach (var walk in _walks.AsSpan(0, count))
        {
            walk.AddReturnVisits(_round.Visits);
            if (Tap is null)
                continue;
            foreach (var hop in walk.Forwarders)
                Tap.Add(_design.Tree.Caches[hop.Cache], walk.Request);
        }
    }

    private void ScheduleDigests()
    {
        var visits = _round.VisitSpan;
        var answers = _round.Answers;
        for (var index = 0; index < visits.Length; index++)
        {
            if (!answers[index].Published)
                continue;

            // A request's number wraps at 2^32, but its offset in the window does not.
            var offset = visits[index].Request.Number - (uint)_replayed;
            var publishedAt = _replayed + offset;
            var cache = visits[index].Cache;
            var delay = _design.Tree.Caches[cache].Settings.Cooperation!.Digest.Delay;
            _dueDigests.Enqueue(cache, publishedAt + 1 + delay);
        }
    }

    private void ApplyDigest(int cache, DigestUpdate update)
    {
        Context.Digests[cache].Apply(update);
        Context.Counts[cache].DigestMessages += _digestReceivers[cache];
        Context.Counts[cache].DigestBytes += _digestReceivers[cache] * update.WireBytes;
    }
}
