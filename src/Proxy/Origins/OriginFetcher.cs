using System.Buffers;
using System.Collections.Concurrent;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;
using HierCache.Proxy.Storage;

namespace HierCache.Proxy.Origins;

/// <summary><c>Ticket</c> is the leader's, to say when the copies are stored.</summary>
internal sealed record OriginOutcome(ResponseHead? Head, Body? Body, Task Landed, long Ticket = 0)
    : Outcome(Head, Body, Landed);

/// <summary>Fetches from the origin for the caches at the top. Every miss in the tree ends here, so this is where they collapse into one.</summary>
internal sealed class OriginFetcher(OriginClient origins, BodyLimits limits, PurgeLog purges)
{
    // For a leader whose silo died before it could land its flight.
    private static readonly TimeSpan LongestLanding = TimeSpan.FromSeconds(2);
    private const int MostUrlsCounted = 1000;

    private readonly RequestCollapser<OriginOutcome> _flights = new(purges);
    private readonly ConcurrentDictionary<long, TaskCompletionSource> _landings = [];
    private ConcurrentDictionary<string, int> _fetched = [];
    private long _tickets;

    /// <summary><paramref name="top"/> is looked in once more, in case a flight landed there since the request passed.
    /// If <paramref name="tellIfUnshared"/>, a request that waited for somebody's private response gets no head, and asks again.</summary>
    public Task<OriginOutcome> FetchAsync(CacheRequest ask, HttpCache? top, ResponseHead? stale, bool tellIfUnshared) =>
        _flights.ShareAsync(
            ask,
            scope: stale is null ? "" : $"{stale.Fields["ETag"]}\n{stale.Fields["Last-Modified"]}",
            async release =>
            {
                if (top?.PeekFresh(ask, Clock.Now) is { } stored)
                    return new OriginOutcome(stored.Head, stored.Body, Task.CompletedTask) { Collapsed = true };
                var (head, body) = await FetchAloneAsync(ask, stale, mayShare: true);
                var ticket = Interlocked.Increment(ref _tickets);
                var landing = new TaskCompletionSource();
                _landings[ticket] = landing;
                _ = LandAnywayAsync(ticket, landing.Task, body);
                return new OriginOutcome(head, body, landing.Task, ticket);
            },
            tellIfUnshared ? new OriginOutcome(null, null, Task.CompletedTask) : null
        );

    public void Land(long ticket)
    {
        if (_landings.TryRemove(ticket, out var landing))
            landing.SetResult();
    }

    /// <summary>The body is null if the origin renewed the stale one.</summary>
    public async Task<(ResponseHead Head, Body? Body)> FetchAloneAsync(
        CacheRequest ask,
        ResponseHead? stale,
        bool mayShare
    )
    {
        Count(ask.Resource);
        var requested = Clock.Now;
        var lastPurge = purges.Latest;
        var response = await origins.SendAsync(ask, stale);
        var status = (int)response.StatusCode;
        var exchange = new Exchange(requested, Clock.Now, ask.IsAuthorized, lastPurge);
        var fields = Fields.EndToEnd([
            .. response
                .Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
                .Select(header => new Field(header.Key, [.. header.Value]))
                .Where(field =>
                    !field.Values.Any(value => value.Any(letter => letter is (< ' ' and not '\t') or '\x7f'))
                ),
        ]);
        if (fields["Date"] is null)
            fields = fields.With(new Field("Date", DateTimeOffset.UtcNow.ToString("R")));
        if (status == 304 && stale is not null)
        {
            response.Dispose();
            return (stale.RenewedBy(fields, exchange, ask), null);
        }

        var head = ResponseHead.For(ask, status, fields, exchange);
        var length =
            status is 204 or 205 or 304 ? 0
            : response.Headers.TransferEncodingChunked == true ? null
            : response.Content.Headers.ContentLength;
        var body = new Body(length, mayShare && head.Rules.IsStorable ? limits : null);
        _ = ReceiveAsync(response, body);
        return (head, body);
    }

    /// <summary>The fetches since the last call, by URL without its query, which may hold secrets.</summary>
    public IReadOnlyDictionary<string, int> TakeCounts() => Interlocked.Exchange(ref _fetched, []);

    private static async Task ReceiveAsync(HttpResponseMessage response, Body body)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(Body.ChunkBytes);
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(body.Abandoned);
        try
        {
            var stream = await response.Content.ReadAsStreamAsync(silence.Token);
            while (true)
            {
                silence.CancelAfter(Body.IdleTimeout);
                if (await stream.ReadAsync(buffer, silence.Token) is not (> 0 and var count))
                    break;
                await body.AppendAsync(buffer.AsMemory(0, count));
            }

            body.End(failure: null);
        }
        catch (Exception error)
        {
            body.End(error);
        }
        finally
        {
            response.Dispose();
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private async Task LandAnywayAsync(long ticket, Task landed, Body? body)
    {
        if (body is null || await body.Whole)
            await landed.WaitAsync(LongestLanding).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Land(ticket);
    }

    private void Count(Resource resource)
    {
        var fetched = _fetched;
        var url = resource.Host + resource.Target.Split('?', 2)[0];
        if (fetched.ContainsKey(url) || fetched.Count < MostUrlsCounted)
            fetched.AddOrUpdate(url, 1, (_, count) => count + 1);
    }
}
