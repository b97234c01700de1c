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

    private readonly Dictionary<long, (long Requests, long Bytes)> _counts = [];

    public void Add(int route, long size) =>
        Add(new RouteCount(route, BitConverter.SingleToInt32Bits(size) >> DroppedBits, 1, size));

    public void Add(in RouteCount count)
    {
        ref var sum = ref CollectionsMarshal.GetValueRefOrAddDefault(
            _counts,
            ((long)count.Route << 16) | (ushort)count.SizeClass,
            out _
        );
        sum = (sum.Requests + count.Requests, sum.Bytes + count.Bytes);
    }

    public void Clear() => _counts.Clear();

    public RouteCount[] ToArray() =>
        [
            .. _counts
                .OrderBy(entry => entry.Key)
                .Select(entry => new RouteCount(
                    (int)(entry.Key >> 16),
                    (ushort)entry.Key,
                    entry.Value.Requests,
                    entry.Value.Bytes
                )),
        ];
}
