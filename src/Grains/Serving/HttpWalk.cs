using HierCache.Caching;
using HierCache.Caching.Cooperation;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;

namespace HierCache.Grains.Serving;

/// <summary>
/// Drives a <see cref="Walk"/> for one real request. A cache that cannot be reached is a miss, so the request passes over
/// it, and nothing is tried twice but a fetch whose silo was lost.
/// </summary>
internal sealed class HttpWalk(ServingTree tree, int edge, CacheRequest ask, Action releaseWaiters)
{
    private readonly Walk _walk = new(tree.Design, tree.WalkContext);
    private readonly LookupRequest _question = new(ask, tree.Peers.Self);
    private readonly CacheStatus _status = new(tree.Design.Tree);
    private readonly TaskCompletionSource<Reply> _reply = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _landed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly List<(int Cache, Delivery Copy)> _stale = [];
    private readonly double _started = Clock.Now;
    private (int Cache, Dictionary<int, bool> Holds)? _survey;
    private (Delivery Copy, Body Body)? _unpacked;

    private PeerDirectory Roster => tree.Peers;

    private Delivery? NewestStale => _stale.Select(found => found.Copy).MaxBy(copy => copy.Head.Exchange.Answered);

    /// <summary>Returns as soon as there is something to send. The walk goes on until the copies are stored.</summary>
    public Task<Reply> RunAsync(bool onlyIfCached)
    {
        _ = WalkAsync(onlyIfCached);
        return _reply.Task;
    }

    private async Task WalkAsync(bool onlyIfCached)
    {
        try
        {
            if (await ClimbAsync() is { } found)
                await AnswerAsync(found.Head, Unpack(found), fromCache: true);
            else if (onlyIfCached)
                _reply.TrySetResult(new Reply(null, null, _landed.Task, _status.ToString(), FromCache: false));
            else
                await FetchAsync();
        }
        catch (Exception error)
        {
            if (!(error is OriginException && TryAnswerStale(tree.Settings.StaleWhenDown)))
                _reply.TrySetException(error);
        }
        finally
        {
            _stale
                .Where(found => found.Copy != _unpacked?.Copy)
                .ToList()
                .ForEach(found => tree.Transfer.Discard(found.Copy));
            _landed.SetResult();
        }
    }

    private async Task<Delivery?> ClimbAsync()
    {
        lock (tree.WalkContext)
            _walk.Begin(new Request(ask.Resource.Key, 0, _started, edge));
        while (!_walk.IsFound)
        {
            var cache = _walk.Target;
            var step = _walk.Step;
            var looked =
                step == Step.SiblingLookup && !await MayHoldAsync(cache)
                    ? null
                    : await CallAsync(cache, grain => grain.Look(step, _question));
            var answer = looked?.Answer.Span[0] ?? default;
            if (answer.Hit || step == Step.Lookup)
                _status.Add(
                    _walk.Reached,
                    cache,
                    answer.Hit ? CacheStatus.Hit
                        : looked is null ? CacheStatus.Unreachable
                        : looked.Copy is null ? CacheStatus.Miss
                        : CacheStatus.Stale
                );
            lock (tree.WalkContext)
                _walk.Advance(answer);

            if (looked?.Copy is not { } copy)
                continue;
            if (answer.Hit)
                return copy;
            _stale.Add((cache, copy));
            if (!_reply.Task.IsCompleted && copy.Head.Rules.For(ask, Clock.Now) == Usability.WhileRevalidating)
                _reply.SetResult(
                    new Reply(copy.Head, Unpack(copy), _landed.Task, _status.AsStaleHit(), FromCache: true)
                    {
                        IsAheadOfFetch = true,
                    }
                );
        }

        return null;
    }

    // Queries go to all siblings at once. A digest has narrowed them down already.
    private async Task<bool> MayHoldAsync(int sibling)
    {
        var group = tree.Design.SiblingGroupOf(_walk.Reached)!;
        if (group.Lookup == Lookup.Query && _survey?.Cache != _walk.Reached)
            _survey = (
                _walk.Reached,
                (
                    await Task.WhenAll(
                        group
                            .Siblings(0)
                            .Select(async one => (one, await CallAsync(one, grain => grain.Holds(_question))))
                    )
                ).ToDictionary()
            );
        return group.Lookup != Lookup.Query || _survey!.Value.Holds[sibling];
    }

    private async Task FetchAsync()
    {
        // Siblings at the top agree on one of them to fetch each object, so that their misses collapse too.
        var top = _walk.Forwarders[^1].Cache;
        top = tree.Design.SiblingGroupOf(top)?.Owner(_walk.Request) ?? top;
        var silo = Roster.Homes[top];
        var stale = NewestStale is { Head.HasValidator: true } copy ? copy : null;
        async Task<FetchResult> FetchOn(SiloAddress host)
        {
            Task<FetchResult> Call(bool tellIfUnshared) =>
                Roster
                    .HostOn(host)
                    .Fetch(_question, top, stale is null ? null : new Delivery(stale.Head), tellIfUnshared);
            if (await Call(tellIfUnshared: true) is { Delivery: not null } first)
                return first;

            // Those who wait behind this request at the edge would otherwise wait for a second private response.
            releaseWaiters();
            return await Call(tellIfUnshared: false);
        }

        var fetched = await Roster.TryCallAsync(silo, () => FetchOn(silo));
        fetched ??= await FetchOn(silo = Roster.Self);

        var delivery = fetched.Delivery!;
        var head = fetched.Delivery!.Head;
        _status.Fetched(delivery.HasBody ? head.Status : 304, fetched.Collapsed);
        try
        {
            if (head.Status is 500 or 502 or 503 or 504 && TryAnswerStale(grace: 0))
                tree.Transfer.Discard(delivery);
            else
                await AnswerAsync(head, Unpack(delivery.HasBody ? delivery : stale!), fromCache: fetched.Collapsed);
        }
        finally
        {
            if (fetched.Ticket != 0)
                await Roster.TryCallAsync(silo, async () =>
                    await Roster.HostOn(silo).Land(fetched.Ticket).ContinueWith(_ => true, TaskScheduler.Default)
                );
        }
    }

    private bool TryAnswerStale(double grace)
    {
        if (
            NewestStale is not { } copy
            || tree.Purges.IsPurged(copy.Head, Clock.Now)
            || !copy.Head.Rules.MayReplaceError(ask, Clock.Now, grace)
        )
            return false;
        _reply.TrySetResult(
            new Reply(copy.Head, Unpack(copy), _landed.Task, $"{_status}; detail=stale-for-error", FromCache: true)
        );
        return true;
    }

    private async Task AnswerAsync(ResponseHead head, Body body, bool fromCache)
    {
        if (!_reply.TrySetResult(new Reply(head, body, _landed.Task, _status.ToString(), fromCache)))
            body.Abandon();

        if (head.Rules.IsStorable && await body.Whole && Clock.Now - _started < PurgeLog.Memory)
        {
            var response = new Response(head, body);
            var visits = new List<Visit>();
            _walk.SetSize(response.Size);
            _walk.AddReturnVisits(visits);

            // A cache that has a stale copy renews it, whatever the placement says of new ones.
            visits.AddRange(
                _stale
                    .Where(found => !visits.Exists(visit => visit.Cache == found.Cache && visit.Step == Step.Store))
                    .Select(found => new Visit(default, found.Cache, Step.Store))
                    .ToList()
            );
            await Task.WhenAll(visits.Select(visit => ReplyAsync(visit.Cache, visit.Step, visit.Hint, response)));
        }
        else if (head.Status < 500 && !head.Rules.IsStorable)
        {
            // The origin has moved on from these, so they must not stand in for it later.
            await Task.WhenAll(
                _stale.Select(found =>
                    CallAsync(found.Cache, grain => grain.Reply(Step.Remove, 0, new Delivery(found.Copy.Head)))
                )
            );
        }
    }

    private async Task ReplyAsync(int cache, Step step, float hint, Response response)
    {
        var home = Roster.Homes[cache];
        var victims = await Roster.TryCallAsync(home, () =>
            Roster
                .CacheOn(home, cache)
                .Reply(step, hint, tree.Transfer.Pack(response.Head, step == Step.Store ? response.Body : null, home))
        );
        foreach (var victim in victims ?? [])
        {
            if (tree.Transfer.Unpack(victim.Copy, fetchAgain: null) is var body && await body.Whole)
                await ReplyAsync(victim.Cache, Step.Store, 0, new Response(victim.Copy.Head, body));
        }
    }

    private Body Unpack(Delivery delivery)
    {
        if (_unpacked?.Copy != delivery)
            _unpacked = (
                delivery,
                tree.Transfer.Unpack(delivery, () => tree.Fetcher.FetchAloneAsync(ask, stale: null, mayShare: false))
            );
        return _unpacked.Value.Body;
    }

    private Task<T?> CallAsync<T>(int cache, Func<IHttpCacheGrain, Task<T>> call)
    {
        var home = Roster.Homes[cache];
        return Roster.TryCallAsync(home, () => call(Roster.CacheOn(home, cache)));
    }
}
