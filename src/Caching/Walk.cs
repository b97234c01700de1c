using HierCache.Caching.Cooperation;
using HierCache.Caching.Placement;
using HierCache.Caching.Topology;

namespace HierCache.Caching;

/// <summary>
/// One request's way through the tree: which cache is visited next, and which keep a copy. An engine delivers
/// <see cref="Next"/> and hands the answer to <see cref="Advance"/> until the object is found, then delivers the visits
/// from <see cref="AddReturnVisits"/>. The walk itself calls no cache, so any engine can drive it.
/// </summary>
internal sealed class Walk(Design design, WalkContext context)
{
    // A query and its reply.
    private const int MessagesPerLookup = 2;

    // The caches that missed, edge first.
    private readonly Hop[] _path = new Hop[design.Tree.Levels.Length];
    private readonly Network? _network = design.Network;
    private Request _request;
    private ulong _digestKey;
    private int _pathLength;
    private int _route;
    private int _siblingIndex;
    private Answer _found;

    public ref readonly Request Request => ref _request;

    /// <summary>The cache on the way up that the request has reached, or the origin.</summary>
    public int Reached { get; private set; }

    /// <summary>The cache to visit next; once the object is found, its holder or the origin.</summary>
    public int Target { get; private set; }

    public Step Step { get; private set; }

    public bool IsFound { get; private set; }

    public Visit Next => new(_request, Target, Step);

    /// <summary>The caches that passed the request upward, edge first.</summary>
    public ReadOnlySpan<Hop> Forwarders
    {
        get
        {
            // A cache that got the object from a sibling missed, but forwarded nothing.
            var servedBySibling = IsFound && Step == Step.SiblingLookup;
            return _path.AsSpan(0, servedBySibling ? _pathLength - 1 : _pathLength);
        }
    }

    public void Begin(in Request request) => Begin(request, request.Key);

    /// <summary>In serving, digests know the slices of an object by its URL alone.</summary>
    public void Begin(in Request request, ulong digestKey)
    {
        _request = request;
        _digestKey = digestKey;
        _pathLength = 0;
        _route = Network.ClientRoute;
        IsFound = request.Ttl.IsRemoval;
        if (IsFound)
            Step = Step.Remove;
        else
            ArriveAt(request.Edge);
    }

    public void Advance(in Answer answer)
    {
        if (answer.Hit)
            OnHit(answer);
        else if (Step == Step.Lookup)
            OnMiss(answer);
        else
            OnSiblingMiss();
    }

    /// <summary>In serving, an object's size is known only once it is found.</summary>
    public void SetSize(long size) => _request = _request.WithSize(size);

    /// <summary>Adds the visits of the way down, top first.</summary>
    public void AddReturnVisits(List<Visit> visits)
    {
        if (Step == Step.Remove)
            AddRemovals(visits);
        if (_pathLength == 0)
            return;

        var path = _path.AsSpan(0, _pathLength);
        var heldAbove = _found.Hit && Step == Step.Lookup;
        foreach (ref var hop in path)
            hop.Admits = design.Tree.Caches[hop.Cache].Settings.Admits(hop.Admits, _request.Size);
        design.Placement.Choose(path, heldAbove ? _found.Note : null, _request.Size);

        var anyStores = false;
        for (var index = _pathLength - 1; index >= 0; index--)
        {
            ref var hop = ref path[index];
            anyStores |= hop.Stores;
            var stores = hop.Stores || hop.Renews;
            if (stores || hop.Hint != 0)
            {
                var step = stores ? Step.Store : Step.Hint;
                visits.Add(new Visit(_request, hop.Cache, step, _found.Expires, hop.Hint));
            }
        }

        // A sibling keeps its copy: it serves clients of its own.
        if (anyStores && heldAbove && design.Placement.MovesDown)
            visits.Add(new Visit(_request, Target, Step.Remove));
    }

    private void AddRemovals(List<Visit> visits)
    {
        var cache = _request.Edge;
        while (cache != CacheSpec.Origin)
        {
            var owner = design.OwnerFor(cache, _request);
            visits.Add(new Visit(_request, owner, Step.Remove));
            cache = design.Tree.Caches[owner].Parent;
        }
    }

    private void ArriveAt(int cache)
    {
        Reached = cache;
        Target = cache;
        Step = Step.Lookup;
        if (cache == CacheSpec.Origin)
        {
            Finish(new Answer { Expires = design.Lifetime.Expiry(_request) });
            return;
        }

        context.Counts[cache].CountRequest(_request);
        Target = design.OwnerFor(cache, _request);
        if (Target != cache)
        {
            context.Counts[cache].LookupMessages += MessagesPerLookup;
            _route = _network?.Across(_route, cache, Target) ?? 0;
        }
    }

    private void OnHit(in Answer answer)
    {
        if (Target == Reached)
        {
            context.Counts[Reached].CountHit(_request);
        }
        else
        {
            context.Counts[Reached].SiblingHits.Add(_request.Traffic);
            context.Counts[Target].ServedToSiblings.Add(_request.Traffic);
        }

        if (Step == Step.SiblingLookup && _network is not null)
        {
            // A query takes a round trip before the fetch. A digest leads straight to the fetch.
            if (design.SiblingGroupOf(Reached)!.Lookup == Lookup.Query)
                _route = _network.Lookup(_route, Reached, Target);
            _route = _network.Across(_route, Reached, Target);
        }

        Finish(answer);
    }

    private void OnMiss(in Answer answer)
    {
        _path[_pathLength] = new Hop(Target, answer.Admits, answer.Note) { Renews = answer.IsStale };
        _pathLength++;
        if (design.SiblingGroupOf(Target) is { Lookup: not Lookup.Hash } group)
        {
            if (group.Lookup == Lookup.Query)
                context.Counts[Reached].LookupMessages += MessagesPerLookup * group.Siblings(_request.Size).Length;
            _siblingIndex = -1;
            TryNextSibling(group);
        }
        else
        {
            Climb(Target);
        }
    }

    private void OnSiblingMiss()
    {
        var group = design.SiblingGroupOf(Reached)!;
        var byDigest = group.Lookup == Lookup.Digest;
        if (byDigest)
            context.Counts[Reached].FalseHits++;

        if (_network is not null)
        {
            // Digests are followed one at a time. Queries go out together, and the farthest sibling answers last.
            var addsRoundTrip = byDigest || _siblingIndex == group.Siblings(_request.Size).Length - 1;
            if (addsRoundTrip)
                _route = _network.Lookup(_route, Reached, Target);
        }

        TryNextSibling(group);
    }

    private void TryNextSibling(SiblingGroup group)
    {
        var siblings = group.Siblings(_request.Size);
        _siblingIndex++;
        var byDigest = group.Lookup == Lookup.Digest;
        if (byDigest)
            SkipSiblingsRuledOutByDigest(siblings);

        if (_siblingIndex >= siblings.Length)
        {
            Climb(Reached);
            return;
        }

        // Queries were all counted when they went out together.
        if (byDigest)
            context.Counts[Reached].LookupMessages += MessagesPerLookup;
        Target = siblings[_siblingIndex];
        Step = Step.SiblingLookup;
    }

    private void SkipSiblingsRuledOutByDigest(int[] siblings)
    {
        var hash = Digest.Hash(_digestKey);
        while (_siblingIndex < siblings.Length && !context.Digests[siblings[_siblingIndex]].MayHold(hash))
            _siblingIndex++;
    }

    private void Climb(int from)
    {
        context.Counts[from].CountForwarded(_request);
        _route = _network?.Up(_route, from) ?? 0;
        ArriveAt(design.Tree.Caches[from].Parent);
    }

    private void Finish(in Answer found)
    {
        _found = found;
        IsFound = true;
        if (_network is not null)
            context.Routes.Add(_route, _request.Traffic);
    }
}
