using HierCache.Proxy.Bodies;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;

namespace HierCache.Proxy.Slices;

/// <summary>
/// Brings the slices of one version of an object from the origin: from a response that is open already if it can, and
/// otherwise by a range request. So a cold download is one request, even if the origin ignores ranges. Thread-safe.
/// </summary>
internal sealed class SliceSource(ProxyServices proxy)
{
    private readonly Lock _gate = new();
    private readonly List<Feed> _feeds = [];
    private int _users;
    private bool _ignoresRanges;

    /// <summary>Whether a range request has been answered in kind, so that slices can be asked for together.</summary>
    public bool HonoursRanges { get; private set; }

    public Convoy Convoy { get; } = new();

    public void AddUser()
    {
        lock (_gate)
            _users++;
    }

    /// <summary>Returns how many are left.</summary>
    public int RemoveUser()
    {
        lock (_gate)
        {
            _users--;
            CloseSpareFeeds();
            return _users;
        }
    }

    public void Add(Feed feed)
    {
        lock (_gate)
        {
            _feeds.Add(feed);
            CloseSpareFeeds();
        }
    }

    /// <exception cref="OriginException">The origin gave no answer.</exception>
    /// <exception cref="SliceException">It gave another answer.</exception>
    public async ValueTask<Response> FetchAsync(CacheRequest request, Manifest manifest, ByteRange slice)
    {
        if (TryCut(request, slice) is var (feed, cutting) && await cutting is { } stream)
            return new Response(HeadOf(request, manifest, feed.Head), stream);

        var opened = await OpenAsync(request, manifest, slice);
        var first = await opened.CutAsync(slice);
        Add(opened);
        return new Response(HeadOf(request, manifest, opened.Head), first!);
    }

    // A slice has the fields of its manifest, and so its variant and its tags. But the origin may forbid storing it.
    private static ResponseHead HeadOf(CacheRequest request, Manifest manifest, ResponseHead answer)
    {
        var whole = answer.AsWhole();
        var fields = whole.Sharing.Refusal is null ? manifest.Head.Fields : whole.Fields;
        return ResponseHead.For(request, 200, fields, answer.Exchange with { BodyId = Random.Shared.NextInt64() });
    }

    private (Feed Feed, Task<BodyStream?> Cutting)? TryCut(CacheRequest request, ByteRange slice)
    {
        lock (_gate)
        {
            var usable = _feeds.Where(feed => Reaches(feed, slice) && !proxy.Purges.Forbids(feed.Head, request));
            if (usable.MaxBy(feed => feed.Rest.Start) is not { } nearest)
                return null;

            var cutting = nearest.CutAsync(slice);
            CloseSpareFeeds();
            return (nearest, cutting);
        }
    }

    // To read past other slices is waste, unless a new request would begin at the first byte again.
    private bool Reaches(Feed feed, ByteRange slice) =>
        !feed.IsSpent && feed.Rest.Contains(slice) && (_ignoresRanges || slice.Start - feed.Rest.Start < slice.Length);

    private async ValueTask<Feed> OpenAsync(CacheRequest request, Manifest manifest, ByteRange slice)
    {
        var response = await proxy.Origins.FetchRangeAsync(request, slice, manifest.IsSameVersion);
        var sent = Feed.RangeOf(response);
        var isSameVersion = manifest.IsSameVersion(response.Head) && (sent?.Total ?? slice.Total) == slice.Total;
        if (!isSameVersion || sent is not { } range || !Supplies(response.Head, range, slice))
        {
            response.Dispose();
            throw isSameVersion ? FaultyRange(request) : Refusal(response.Head.Status);
        }

        lock (_gate)
        {
            _ignoresRanges = response.Head.Status == 200;
            HonoursRanges = !_ignoresRanges;
        }

        return new Feed(response, range, proxy);
    }

    // What comes beyond the slice goes to other clients, so it must not be meant for this one alone.
    private static bool Supplies(ResponseHead answer, ByteRange sent, ByteRange slice) =>
        sent.Contains(slice) && (sent.Length == slice.Length || answer.AsWhole().Sharing.Refusal is null);

    private SliceException FaultyRange(CacheRequest request)
    {
        proxy.History.RangeWasFaulty(request);
        return new SliceException("the origin sent another range than it was asked for") { EndsVersion = true };
    }

    private static ProxyException Refusal(int status) =>
        status switch
        {
            200 or 206 or 404 or 410 or 416 => new SliceException("the object has changed at the origin")
            {
                EndsVersion = true,
            },
            _ when OriginException.IsServerError(status) => new OriginException(OriginFailure.ServerError),
            _ => new SliceException($"the origin answered {status} to the request for a slice"),
        };

    // Each holds a connection to the origin, and a user reads from one at a time.
    private void CloseSpareFeeds()
    {
        _feeds.FindAll(feed => feed.IsSpent).ForEach(Close);
        while (_feeds.Count > _users)
            Close(_feeds.MaxBy(feed => feed.Silence)!);
    }

    private void Close(Feed feed)
    {
        _feeds.Remove(feed);
        feed.Dispose();
    }
}
