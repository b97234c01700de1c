using HierCache.Caching.Storage;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;

namespace HierCache.Proxy.Collapsing;

/// <summary>What a fetch brought, as all who waited for it see it.</summary>
/// <param name="Head">Null if the fetch looked only in the caches, and found nothing.</param>
/// <param name="Body">Null if the caller's stale body still holds.</param>
/// <param name="Landed">Until this ends, later requests may still join.</param>
internal record Outcome(ResponseHead? Head, Body? Body, Task Landed)
{
    public bool Collapsed { get; init; }
}

/// <summary>
/// Collapses concurrent requests for one object into one fetch. A waiter gets the outcome only if it could have had it
/// from a cache. The others then go on their own, all at once.
/// </summary>
internal sealed class RequestCollapser<T>(PurgeLog purges)
    where T : Outcome
{
    private const int MostRemembered = 10_000;

    private readonly Lock _gate = new();
    private readonly Dictionary<(Resource, bool IsSecure, string Scope), Fetch> _flights = [];

    // Waiting for a response that will be private only adds a delay, so URLs whose last one was are not waited for.
    private readonly RecentKeys<bool> _unshared = new();

    public bool WasUnshared(Resource resource)
    {
        lock (_gate)
            return _unshared.TryGet(resource.Key, out _);
    }

    /// <param name="ask">The request.</param>
    /// <param name="scope">Only requests with the same scope collapse.</param>
    /// <param name="fetch">It may call its argument to send its waiters on their way early, once it knows that it will not share.</param>
    /// <param name="ifUnshared">If given, a waiter that may not share gets this, and does not fetch.</param>
    public async Task<T> ShareAsync(CacheRequest ask, string scope, Func<Action, Task<T>> fetch, T? ifUnshared = null)
    {
        // A second wait is for a request that met another variant or a purged response.
        for (var wait = 0; wait < 2 && ask.MayCollapse && !WasUnshared(ask.Resource); wait++)
        {
            var key = (ask.Resource, ask.IsSecure, scope);
            var own = new Fetch(TaskCreationOptions.RunContinuationsAsynchronously);
            Fetch flight;
            lock (_gate)
                flight = _flights.TryAdd(key, own) ? own : _flights[key];
            if (flight == own)
                return await LeadAsync(key, flight, ask, fetch);

            var waited = !flight.Task.IsCompleted;
            if (await flight.Task is not { } outcome || outcome.Body?.Whole is { IsCompleted: true, Result: false })
                return ifUnshared ?? Remember(ask, await fetch(() => { }));
            var head = outcome.Head!;
            var now = Clock.Now;
            if (
                head.Selects(ask)
                && !purges.IsPurged(head, now)
                && (head.Rules.For(ask, now) != Usability.Stale || (waited && head.Rules.Lifetime > 0))
            )
                return outcome with { Collapsed = true };
            if (head.Rules.Lifetime == 0)
                break;
            scope = $"{scope}\n{purges.Latest}\n{head.VariantOf(ask)}";
        }

        return Remember(ask, await fetch(() => { }));
    }

    private static bool IsShared(Outcome outcome) =>
        outcome.Head?.Rules.IsStorable == true && outcome.Body?.IsShared != false;

    // The flight is the cache's, not the first client's: it goes on if that client leaves.
    private async Task<T> LeadAsync(
        (Resource, bool, string) key,
        Fetch flight,
        CacheRequest ask,
        Func<Action, Task<T>> fetch
    )
    {
        void Close()
        {
            lock (_gate)
                _flights.Remove(key);
        }

        try
        {
            var outcome = Remember(ask, await fetch(() => flight.TrySetResult(null)));

            // Whoever waits for the landing must find the flight closed, or a client's next request could join its last.
            if (IsShared(outcome))
                outcome = outcome with { Landed = outcome.Landed.ContinueWith(_ => Close(), TaskScheduler.Default) };
            else
                Close();
            flight.TrySetResult(IsShared(outcome) ? outcome : null);
            return outcome;
        }
        catch (Exception error)
        {
            Close();
            flight.TrySetException(error);
            throw;
        }
    }

    private T Remember(CacheRequest ask, T outcome)
    {
        lock (_gate)
        {
            if (IsShared(outcome))
                _unshared.Forget(ask.Resource.Key, out _);
            else if (outcome.Head is { Status: < 500 } && !ask.IsAuthorized)
                _unshared.Touch(ask.Resource.Key, out _);
            _unshared.TrimTo(MostRemembered);
        }

        return outcome;
    }

    /// <summary>Ends with null if there is nothing to share.</summary>
    private sealed class Fetch(TaskCreationOptions options) : TaskCompletionSource<T?>(options);
}
