using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Origins;

namespace HierCache.Proxy.Slices;

/// <summary>Decides which of an origin's responses are kept in slices, and makes their manifests.</summary>
internal sealed class Slicer(ProxyServices proxy)
{
    // A file can change twice within the second that its date names (RFC 9110 section 8.8.2.2).
    private const double SecondsToTrustDate = 60;

    /// <summary>The size of the slices for an object of this length. Null if the settings do not slice it.</summary>
    public long? SliceSizeFor(long length)
    {
        var settings = proxy.Settings;
        var isLarge = length > settings.SliceThreshold && length > settings.Http.Slice;
        return isLarge && length <= settings.MaxSlicedSize ? settings.Http.Slice : null;
    }

    /// <summary>
    /// The manifest that takes the place of a large response, or null. With a manifest it takes over the response,
    /// and keeps its body open for the slices to be cut from.
    /// </summary>
    /// <param name="request">What the origin was asked.</param>
    /// <param name="response">Its answer, unread.</param>
    /// <param name="isVerbatim">Whether it answers the client's own range.</param>
    public Response? TrySlice(CacheRequest request, Response response, bool isVerbatim)
    {
        if (request.IsHead || Feed.RangeOf(response) is not { Total: { } length } range)
            return null;
        if (SliceSizeFor(length) is not { } sliceSize || proxy.History.HasFaultyRanges(request))
            return null;
        if (WholeHeadOf(response.Head, request, isVerbatim) is not { } whole)
            return null;
        if (whole.Sharing.Refusal is not null || !HasStrongValidator(whole))
            return null;

        var manifest = Manifest.Create(whole, length, sliceSize);
        proxy.SliceSources.Offer(manifest.Version, new Feed(response, range, proxy));
        return manifest.ToResponse();
    }

    /// <summary>Null unless the origin offers ranges, and the response has all the fields of the whole.</summary>
    private static ResponseHead? WholeHeadOf(ResponseHead head, CacheRequest request, bool isVerbatim)
    {
        var hasIfRange = request.Fields["If-Range"] is not null;
        if (head.Status == 206)
        {
            // The answer to an If-Range may leave out what its client has already (RFC 9110 section 15.3.7).
            var isAbridged = hasIfRange && head.Fields["Content-Type"] is null;
            return isAbridged ? null : PartialContent.AsWhole(head);
        }

        var wasRangeIgnored =
            isVerbatim
            && !hasIfRange
            && request.Fields["Range"] is { } range
            && RangeSet.Parse(range, long.MaxValue) is [_];
        var units = Fields.SplitList(head.Fields["Accept-Ranges"]);
        return units.Contains("bytes", StringComparer.OrdinalIgnoreCase) && !wasRangeIgnored ? head : null;
    }

    private static bool HasStrongValidator(ResponseHead head)
    {
        if (head.Fields["ETag"] is { } tag)
            return !tag.StartsWith("W/", StringComparison.OrdinalIgnoreCase) && tag != "";

        var now = head.Exchange.Answered;
        var unchanged = HttpDate.Parse(head.Fields["Date"], now) - HttpDate.Parse(head.Fields["Last-Modified"], now);
        return unchanged >= SecondsToTrustDate;
    }
}
