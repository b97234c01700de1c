using System.Runtime.InteropServices;

namespace HierCache.Caching.Topology;

/// <summary>Requests of about one size that took one route.</summary>
internal readonly record struct RouteCount(int Route, int SizeClass, long Requests, long Bytes);

/// <summary>
/// Counts requests by route and size. Transmission time depends on the links' load, which is known only at the
/// end, so times are worked out from these counts and not request by request.
/// </summary>
internal sealed class RouteCounter
{
    // The exponent and five bits of the mantissa: sizes in one class differ by at most 3%.
    private const int DroppedBits = 18;

    // A key is the route, followed by this many bits of size class.
    private const int SizeClassBits = 16;

    private readonly Dictionary<long, Traffic> _counts = [];

    /// <summary>Counts one request, once its route is complete.</summary>
    public void Add(int route, Traffic request)
    {
        var sizeClass = BitConverter.SingleToInt32Bits(request.Bytes) >> DroppedBits;
        Add(new RouteCount(route, sizeClass, request.Requests, request.Bytes));
    }

    public void Add(in RouteCount count)
    {
        var key = ((long)count.Route << SizeClassBits) | (ushort)count.SizeClass;
        ref var sum = ref CollectionsMarshal.GetValueRefOrAddDefault(_counts, key, out _);
        sum += new Traffic(count.Requests, count.Bytes);
    }

    public void Clear() => _counts.Clear();

    public RouteCount[] ToArray() => [.. _counts.OrderBy(entry => entry.Key).Select(ToRouteCount)];

    private static RouteCount ToRouteCount(KeyValuePair<long, Traffic> entry)
    {
        var route = (int)(entry.Key >> SizeClassBits);
        var sizeClass = (ushort)entry.Key;
        return new RouteCount(route, sizeClass, entry.Value.Requests, entry.Value.Bytes);
    }
}
