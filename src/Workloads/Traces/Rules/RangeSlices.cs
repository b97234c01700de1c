using HierCache.Caching;
using HierCache.Caching.Storage;

namespace HierCache.Workloads.Traces.Rules;

/// <summary>
/// Turns a range into an access for each slice that it touches. Each adds its bytes where it is found. The request
/// itself goes with the slice that was asked for longest ago, which under LRU misses if any does.
/// </summary>
internal sealed class RangeSlices
{
    // By the number of the range that last touched each.
    private readonly KeyTable<long> _lastUses = new();
    private long _ranges;

    private ulong _objectKey;
    private LoggedRange _range;
    private long _sliceSize;
    private long _leading;
    private long _next;
    private long _end;

    public bool HasMore => _next < _end;

    /// <summary>Returns the request for its leading slice.</summary>
    public Access Begin(in Access request, LoggedRange range, long sliceSize)
    {
        _objectKey = request.Key;
        _range = range;
        _sliceSize = sliceSize;
        _next = range.Start / sliceSize;
        _end = (range.Start + range.Length + sliceSize - 1) / sliceSize;
        _leading = TouchAll();
        SkipLeading();
        return For(_leading, request, isExtra: false);
    }

    public Access Next(in Access request)
    {
        var slice = For(_next, request, isExtra: true);
        _next++;
        SkipLeading();
        return slice;
    }

    /// <summary>Those of all the range's slices.</summary>
    public IEnumerable<ulong> Keys()
    {
        for (var index = _range.Start / _sliceSize; index < _end; index++)
            yield return KeyOf(index);
    }

    /// <summary>Returns the slice that was touched longest ago.</summary>
    private long TouchAll()
    {
        _ranges++;
        var oldest = (Index: _next, LastUse: long.MaxValue);
        for (var index = _next; index < _end; index++)
        {
            ref var lastUse = ref _lastUses[_lastUses.FindOrAdd(KeyOf(index))];
            if (lastUse < oldest.LastUse)
                oldest = (index, lastUse);
            lastUse = _ranges;
        }

        return oldest.Index;
    }

    private void SkipLeading() => _next += _next == _leading ? 1 : 0;

    // An object that fits one slice is the same whether or not it is asked for in ranges.
    private ulong KeyOf(long index) => index == 0 ? _objectKey : SplitMix.Hash(_objectKey, (ulong)index);

    private Access For(long index, in Access request, bool isExtra)
    {
        var start = index * _sliceSize;
        var rangeEnd = _range.Start + _range.Length;
        var size = _range.Total >= rangeEnd ? Math.Min(_sliceSize, _range.Total - start) : _sliceSize;
        var sent = Math.Min(rangeEnd, start + _sliceSize) - Math.Max(_range.Start, start);
        return request with { Key = KeyOf(index), Size = size, Portion = new Portion(size - sent, isExtra) };
    }
}
