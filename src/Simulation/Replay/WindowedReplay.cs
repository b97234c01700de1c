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
    private readonly List<Walk> _visiting = [];
    private readonly PriorityQueue<int, long> _dueDigests = new();
    private readonly int[] _listeners;
    private long _replayed;

    public WindowedReplay(Design design, int window, ICaches caches)
    {
        _design = design;
        _caches = caches;
        Context = new WalkContext(design);
        _walks = [.. Enumerable.Range(0, window).Select(_ => new Walk(design, Context))];
        _listeners = new int[design.Tree.Caches.Length];
        foreach (var cache in design.Tree.Caches)
        {
            foreach (var sibling in design.SiblingGroupOf(cache.Id) is { Lookup: Lookup.Digest } group ? group.All : [])
                _listeners[sibling]++;
        }
    }

    public WalkContext Context { get; }

    /// <summary>If set, each request that a cache passes upward is added to its level's list.</summary>
    public MissTap? Tap { get; init; }

    public async ValueTask ReplayAsync(ReadOnlyMemory<Request> requests)
    {
        for (int count; (count = Math.Min(_walks.Length, requests.Length)) > 0; requests = requests[count..])
        {
            while (_dueDigests.TryPeek(out _, out var due) && due <= _replayed)
            {
                var cache = _dueDigests.Dequeue();
                Hear(cache, await _caches.NextDigestAsync(cache));
            }

            Begin(requests.Span[..count]);
            for (var level = 0; AnyIsOpen(count); level++)
            {
                if (!Gather(count, level, Step.Lookup))
                    continue;
                await _caches.VisitAsync(_round);
                if (Advance())
                {
                    await _caches.QuerySiblingsAsync(_round);
                    PassOverEmptySiblings();
                    if (Gather(count, level, Step.SiblingLookup))
                    {
                        await _caches.VisitAsync(_round);
                        Advance();
                    }
                }
            }

            for (GatherReplies(count); _round.Visits.Count > 0; _round.FollowVictims())
            {
                await _caches.VisitAsync(_round);
                ScheduleDigests();
            }

            _replayed += count;
        }
    }

    private void Begin(ReadOnlySpan<Request> requests)
    {
        for (var index = 0; index < requests.Length; index++)
            _walks[index].Begin(requests[index]);
    }

    private bool AnyIsOpen(int count)
    {
        foreach (var walk in _walks.AsSpan(0, count))
        {
            if (!walk.IsFound)
                return true;
        }

        return false;
    }

    private bool Gather(int count, int level, Step step)
    {
        _round.Visits.Clear();
        _visiting.Clear();
        var caches = _design.Tree.Levels[level];
        foreach (var walk in _walks.AsSpan(0, count))
        {
            if (!walk.IsFound && walk.Step == step && walk.At < caches.First + caches.Count)
            {
                _round.Visits.Add(walk.Next);
                _visiting.Add(walk);
            }
        }

        return _visiting.Count > 0;
    }

    /// <summary>Hands out the answers, and leaves in the round only the misses of caches that ask siblings.</summary>
    private bool Advance()
    {
        var answers = _round.Answers;
        var asks = 0;
        for (var index = 0; index < answers.Length; index++)
        {
            var walk = _visiting[index];
            var cache = walk.At;
            walk.Advance(answers[index]);
            if (!answers[index].Hit && _design.SiblingGroupOf(cache) is { Lookup: not Lookup.Hash })
                (_round.Visits[asks], _visiting[asks++]) = (_round.Visits[index], walk);
        }

        _round.Visits.RemoveRange(asks, answers.Length - asks);
        return asks > 0;
    }

    // The survey has the answer of every sibling that lacks the object, so only one that has it gets a visit.
    private void PassOverEmptySiblings()
    {
        var asks = _round.VisitSpan;
        for (var ask = 0; ask < asks.Length; ask++)
        {
            var walk = _visiting[ask];
            while (!walk.IsFound && walk.Step == Step.SiblingLookup && !_caches.Holds(walk.At, ask, walk.Request))
                walk.Advance(default);
            if (
                (walk.IsFound || walk.Step != Step.SiblingLookup)
                && _design.SiblingGroupOf(asks[ask].Cache) is { Lookup: Lookup.Digest } group
                && AnyHolds(group, ask, walk.Request)
            )
                Context.Counts[asks[ask].Cache].MissedSiblingHits++;
        }
    }

    private bool AnyHolds(SiblingGroup group, int ask, in Request request)
    {
        foreach (var sibling in group.Siblings(request.Size))
        {
            if (_caches.Holds(sibling, ask, request))
                return true;
        }

        return false;
    }

    private void GatherReplies(int count)
    {
        _round.Visits.Clear();
        foreach (var walk in _walks.AsSpan(0, count))
        {
            walk.AddReturnVisits(_round.Visits);
            foreach (var stop in Tap is null ? [] : walk.Forwarders)
                Tap!.Add(_design.Tree.Caches[stop.Cache], walk.Request);
        }
    }

    private void ScheduleDigests()
    {
        var visits = _round.VisitSpan;
        var answers = _round.Answers;
        for (var index = 0; index < visits.Length; index++)
        {
            if (answers[index].Published)
            {
                var cache = visits[index].Cache;
                var made = _replayed + (visits[index].Request.Number - (uint)_replayed);
                _dueDigests.Enqueue(cache, made + 1 + _design.Tree.Caches[cache].Settings.Cooperation!.Digest.Delay);
            }
        }
    }

    private void Hear(int cache, DigestUpdate update)
    {
        Context.Digests[cache].Apply(update);
        Context.Counts[cache].DigestMessages += _listeners[cache];
        Context.Counts[cache].DigestBytes += _listeners[cache] * update.WireBytes;
    }
}
