using HierCache.Caching.Cooperation;
using HierCache.Caching.Placement;
using HierCache.Caching.Topology;

namespace HierCache.Caching;

/// <summary>
/// One request's way through the tree: the rule for who is asked next and who keeps a copy. An engine delivers
/// <see cref="Next"/> and hands the answer to <see cref="Advance"/> until the object is found, then delivers the
/// <see cref="AddReturnVisits"/>. The walk itself calls nothing, so any engine can drive it.
/// </summary>
internal sealed class Walk(Design design, WalkContext ledger)
{
    private readonly Hop[] _path = new Hop[design.Tree.Levels.Length];
    private readonly Network? _network = design.Network;
    private Request _request;
    private int _stops;
    private int _route;
    private int _sibling;
    private Answer _found;

    public ref readonly Request Request => ref _request;

    /// <summary>The cache on the path that is being asked, or the origin.</summary>
    public int Asked { get; private set; }

    /// <summary>The cache to visit next; once the object is found, its holder or the origin.</summary>
    public int At { get; private set; }

    public Step Step { get; private set; }

    public bool IsFound { get; private set; }

    public Visit Next => new(_request, At, Step);

    /// <summary>The caches that passed the request upward, edge first.</summary>
    public ReadOnlySpan<Hop> Forwarders => _path.AsSpan(0, IsFound && Step == Step.SiblingLookup ? _stops - 1 : _stops);

    public void Begin(in Request request)
    {
        _request = request;
        _stops = 0;
        _route = Network.FirstLeg;
        IsFound = false;
        Ask(request.Edge);
    }

    public void Advance(in Answer answer)
    {
        if (answer.Hit)
            Hit(answer);
        else if (Step == Step.Lookup)
            Miss(answer);
        else
            SiblingMissed();
    }

    /// <summary>In serving, an object's size is known only once it is found.</summary>
    public void SetSize(long size) => _request = _request.WithSize(size);

    /// <summary>Adds the visits of the way down, top first.</summary>
    public void AddReturnVisits(List<Visit> visits)
    {
        if (_stops == 0)
            return;

        var path = _path.AsSpan(0, _stops);
        var heldAbove = _found.Hit && Step == Step.Lookup;
        foreach (ref var stop in path)
            stop.Admits &= design.Tree.Caches[stop.Cache].Settings.AdmitsSize(_request.Size);
        design.Placement.Choose(path, heldAbove ? _found.Note : null, _request.Size);
        var kept = false;
        for (var index = _stops - 1; index >= 0; index--)
        {
            ref var stop = ref path[index];
            kept |= stop.Stores;
            if (stop.Stores || stop.Hint != 0)
                visits.Add(
                    new Visit(_request, stop.Cache, stop.Stores ? Step.Store : Step.Hint, _found.Expires, stop.Hint)
                );
        }

        // A sibling keeps its copy: it serves clients of its own.
        if (kept && heldAbove && design.Placement.MovesDown)
            visits.Add(new Visit(_request, At, Step.Remove));
    }

    private void Ask(int cache)
    {
        Asked = cache;
        At = cache;
        Step = Step.Lookup;
        if (cache == CacheSpec.Origin)
        {
            Finish(new Answer { Expires = design.Lifetime.Expiry(_request) });
            return;
        }

        ledger.Counts[cache].Requests.Add(_request.Size);
        At = design.OwnerFor(cache, _request);
        if (At != cache)
        {
            ledger.Counts[cache].LookupMessages += 2;
            _route = _network?.Across(_route, cache, At) ?? 0;
        }
    }

    private void Hit(in Answer answer)
    {
        if (At == Asked)
        {
            ledger.Counts[Asked].Hits.Add(_request.Size);
        }
        else
        {
            ledger.Counts[Asked].SiblingHits.Add(_request.Size);
            ledger.Counts[At].ServedToSiblings.Add(_request.Size);
        }

        if (Step == Step.SiblingLookup && _network is not null)
        {
            var queried = design.SiblingGroupOf(Asked)!.Lookup == Lookup.Query;
            _route = _network.Across(queried ? _network.Lookup(_route, Asked, At) : _route, Asked, At);
        }

        Finish(answer);
    }

    private void Miss(in Answer answer)
    {
        _path[_stops++] = new Hop(At, answer.Admits, answer.Note);
        if (design.SiblingGroupOf(At) is { Lookup: not Lookup.Hash } group)
        {
            if (group.Lookup == Lookup.Query)
                ledger.Counts[Asked].LookupMessages += 2 * group.Siblings(_request.Size).Length;
            _sibling = -1;
            TryNextSibling(group);
        }
        else
        {
            Climb(At);
        }
    }

    private void SiblingMissed()
    {
        var group = design.SiblingGroupOf(Asked)!;
        var byDigest = group.Lookup == Lookup.Digest;
        if (byDigest)
            ledger.Counts[Asked].FalseHits++;

        // Digests are followed one at a time. Queries go out together, and the farthest answers last.
        if (_network is not null && (byDigest || _sibling == group.Siblings(_request.Size).Length - 1))
            _route = _network.Lookup(_route, Asked, At);
        TryNextSibling(group);
    }

    private void TryNextSibling(SiblingGroup group)
    {
        var siblings = group.Siblings(_request.Size);
        _sibling++;
        if (group.Lookup == Lookup.Digest)
        {
            var hash = Digest.Hash(_request.Key);
            while (_sibling < siblings.Length && !ledger.Digests[siblings[_sibling]].MayHold(hash))
                _sibling++;
            ledger.Counts[Asked].LookupMessages += _sibling < siblings.Length ? 2 : 0;
        }

        if (_sibling < siblings.Length)
            (At, Step) = (siblings[_sibling], Step.SiblingLookup);
        else
            Climb(Asked);
    }

    private void Climb(int from)
    {
        ledger.Counts[from].Forwarded.Add(_request.Size);
        _route = _network?.Up(_route, from) ?? 0;
        Ask(design.Tree.Caches[from].Parent);
    }

    private void Finish(in Answer found)
    {
        _found = found;
        IsFound = true;
        if (_network is not null)
            ledger.Routes.Add(_route, _request.Size);
    }
}
