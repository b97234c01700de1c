using HierCache.Proxy.Clients;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Slices;
using HierCache.Proxy.Tree;

namespace HierCache.Proxy;

/// <summary>
/// One request that its edge could not answer: walk the tree, ask the origin, decide whether the response may be
/// stored, send it, and store it. The work belongs to the cache, so it goes on if the client leaves or is given a stale
/// copy.
/// </summary>
internal sealed class Miss(ProxyServices proxy, CacheRequest request, TreeWalk walk)
{
    private static readonly TimeSpan BodyGrace = TimeSpan.FromMilliseconds(250);

    private readonly TaskCompletionSource<Reply> _reply = new();
    private readonly TaskCompletionSource<bool> _reachesOrigin = new(
        TaskCreationOptions.RunContinuationsAsynchronously
    );

    /// <summary>Null if no other request can wait for this one.</summary>
    public Leader? Leader { get; init; }

    /// <summary>How the origin has just failed for the request that this one waited for.</summary>
    public OriginFailure? KnownFailure { get; init; }

    private StoreOutcomes Outcomes => new(proxy, request, walk);

    /// <summary>Completes as soon as there is something to send.</summary>
    public Task<Reply> StartAsync()
    {
        _ = RunAsync();
        return _reply.Task;
    }

    private async Task RunAsync()
    {
        try
        {
            if (await TryCachesAsync())
                return;

            using var probe = ProbeIfOriginIsDown();
            if (await TryOtherEdgesAsync())
                return;
            _reachesOrigin.SetResult(true);
            await (request.Slice is { } slice ? AskOriginForAsync(slice) : AskOriginAsync());
        }
        catch (OriginException error)
        {
            Leader?.Finish(FetchOutcome.Failed(error.Failure));
            if (!TryServeStale(error.Failure))
                _reply.TrySetException(error);
        }
        catch (ProxyException error)
        {
            _reply.TrySetException(error);
        }
        catch (Exception error)
        {
            proxy.Log.UnexpectedError(error);
            _reply.TrySetException(new ProxyException(500, "the cache failed; its log has the cause"));
        }
        finally
        {
            _reachesOrigin.TrySetResult(false);
            Leader?.Finish(FetchOutcome.Gone);
            Leader?.Leave();
            walk.Dispose();
        }
    }

    private async ValueTask<bool> TryCachesAsync()
    {
        while (await walk.NextCopyAsync() is { } found)
        {
            if (found.IsFresh)
            {
                _reachesOrigin.SetResult(false);
                await DeliverAsync(found.Copy, CacheResult.Hit);
                return true;
            }

            ServeWhileRevalidating(found.Copy);
        }

        if (request.Directives.Has(Directive.OnlyIfCached))
            throw new ProxyException(504, "it is not in any cache");
        return false;
    }

    /// <summary>
    /// Nobody who can be given a stale copy waits for an origin that is known to be down. One such request at a time
    /// goes on to ask it all the same, and is given its copy if the answer does not come at once.
    /// </summary>
    private OriginProbe? ProbeIfOriginIsDown()
    {
        if (walk.NewestStale is null)
            return null;

        var pool = proxy.Pools.Require(request);
        if (pool.Failure is not { } failure || StandInFor(failure) is not { } stale)
            return null;
        if (stale.Buffer(proxy.Memory) is not null || !pool.TryBeginProbe())
            throw new OriginException(failure);

        var status = walk.Status.AsStaleHit();
        return new OriginProbe(pool, stale.Share(), copy => SendStale(copy, status), proxy.Time);
    }

    private async ValueTask<bool> TryOtherEdgesAsync()
    {
        var joined = Leader is null ? null : await Leader.LockOrJoinAsync(request, walk);
        if (joined?.Response is { } shared)
        {
            walk.Status.Annotate($"fwd-status={shared.Head.Status}; {CacheStatus.Collapsed}");
            await DeliverAsync(proxy.Origins.MakeResumable(shared, request), CacheResult.Collapsed);
            return true;
        }

        // An error page may be personal, so a request that has no stale copy asks for its own.
        var failure = KnownFailure ?? joined?.Failure;
        if (failure is { } known && (known != OriginFailure.ServerError || StandInFor(known) is not null))
            throw new OriginException(known);
        return false;
    }

    private async ValueTask AskOriginAsync()
    {
        // The client's own range and conditions go to the origin, until the whole response is known to be worth having.
        var stale = walk.NewestStale;
        var asAsked = stale is null && !proxy.History.IsWholeStorable(request);
        var validated = stale?.Head.HasValidator == true ? stale : null;
        var (response, isVerbatim) = await proxy.Origins.FetchAsync(request, asAsked, validated?.Head);

        var status = response.Head.Status;
        walk.Status.Annotate($"fwd-status={status}");
        if (OriginException.IsServerError(status) && StandInFor(OriginFailure.ServerError) is not null)
        {
            response.Dispose();
            throw new OriginException(OriginFailure.ServerError);
        }

        if (status == 304 && validated is not null)
        {
            response.Dispose();
            var renewed = validated.Head.RenewedBy(response.Head, request);
            await DeliverAsync(validated.Move(renewed), CacheResult.Revalidated);
        }
        else if (proxy.Slicer.TrySlice(request, response, isVerbatim) is { } manifest)
        {
            await DeliverAsync(manifest, CacheResult.Miss);
        }
        else
        {
            await ThrowIfBreaksAtOnceAsync(response);
            await DeliverAsync(response, CacheResult.Miss, isVerbatim);
        }
    }

    private async ValueTask AskOriginForAsync(Slice slice)
    {
        var response = await slice.FetchAsync(request);
        await DeliverAsync(response, CacheResult.Miss);
    }

    // Once a client has the new head, no stale copy can stand in. So where one could, the body is given a moment to
    // arrive.
    private async ValueTask ThrowIfBreaksAtOnceAsync(Response response)
    {
        if (StandInFor(OriginFailure.Truncated) is null || BufferIfStorable(response) is not null)
            return;

        var buffered = response.Body!.Buffered;
        await buffered.WaitAtMost(BodyGrace, proxy.Time);
        if (!buffered.IsCompleted || await buffered != NotStoredReason.Incomplete)
            return;
        response.Dispose();
        throw new OriginException(OriginFailure.Truncated);
    }

    /// <summary>Starts to read the body into memory, or returns why the response cannot be stored.</summary>
    private NotStoredReason? BufferIfStorable(Response response) =>
        response.Head.Sharing.Refusal ?? response.Buffer(proxy.Memory);

    private async ValueTask DeliverAsync(Response response, CacheResult result, bool isVerbatim = false)
    {
        if (BufferIfStorable(response) is { } reason)
        {
            await DeliverUnstoredAsync(response, result, reason, isVerbatim);
            return;
        }

        var status = walk.Status.ToString();
        Leader?.Publish(new FetchOutcome(OutcomeKind.Shared, response.Share(), status));
        Outcomes.Shared(response.Head);

        var storing = StoreAsync(response.Share(), result);
        Send(new Reply(response, result, status) { Storing = storing });
        await storing;
    }

    private async ValueTask DeliverUnstoredAsync(
        Response response,
        CacheResult result,
        NotStoredReason reason,
        bool isVerbatim
    )
    {
        var outcome = Outcomes.Refused(response.Head, reason);
        Leader?.Finish(outcome);
        walk.Status.Annotate($"detail={Labels.Of(reason)}");

        var supersedes = Outcomes.SupersedesStaleCopies(response.Head, reason, result);
        var removing = supersedes ? walk.RemoveStaleAsync().AsTask() : Task.CompletedTask;
        Send(new Reply(response, result, walk.Status.ToString()) { Storing = removing, IsVerbatim = isVerbatim });
        await removing;
    }

    private async Task StoreAsync(Response response, CacheResult result)
    {
        using (response)
        {
            var head = response.Head;
            var refusal = await response.Body!.Buffered;
            if (result == CacheResult.Miss)
                head = head with { FetchSeconds = proxy.Now - head.Exchange.Requested };

            refusal ??= await walk.StoreAsync(head, response.Body);
            if (refusal is { } reason && result is CacheResult.Miss or CacheResult.Revalidated)
                Outcomes.NotKept(head, reason);
        }

        // Before the client has its last bytes, or its next request could join this fetch.
        Leader?.Finish(FetchOutcome.Gone);
    }

    private void ServeWhileRevalidating(Response stale)
    {
        var usability = stale.Head.Freshness.UsabilityFor(request.Directives, proxy.Now);
        if (_reply.Task.IsCompleted || usability != Usability.WhileRevalidating)
            return;

        // Both the client and the revalidation need the body, so it must be in memory.
        if (stale.Buffer(proxy.Memory) is not null)
            return;

        SendStale(stale, walk.Status.AsStaleHit());
    }

    private void SendStale(Response stale, string status)
    {
        Leader?.Publish(new FetchOutcome(OutcomeKind.Stale, stale.Share(), status));
        Send(new Reply(stale.Share(), CacheResult.Stale, status) { ReachesOrigin = _reachesOrigin.Task });
    }

    private bool TryServeStale(OriginFailure failure)
    {
        if (StandInFor(failure) is not { } stale)
            return false;

        walk.Status.Annotate("detail=stale-for-error");
        Send(
            new Reply(stale.Move(stale.Head), CacheResult.Stale, walk.Status.ToString())
            {
                ReachesOrigin = _reachesOrigin.Task,
            }
        );
        return true;
    }

    /// <summary>The stale copy that may be served in place of this failure, if any.</summary>
    private Response? StandInFor(OriginFailure failure)
    {
        if (walk.NewestStale is not { } stale || proxy.Purges.IsPurged(stale.Head))
            return null;

        // An origin that answers is not down, so only stale-if-error can hide its errors.
        var grace = failure == OriginFailure.ServerError ? 0 : proxy.Settings.StaleWhenDown.TotalSeconds;
        return stale.Head.Freshness.MayReplaceError(request.Directives, proxy.Now, grace, request.Route.StaleIfError)
            ? stale
            : null;
    }

    private void Send(Reply reply)
    {
        if (!_reply.TrySetResult(reply))
            reply.Response.Dispose();
    }
}
