using HierCache.Caching;

namespace HierCache.Workloads.Synthetic;

/// <summary>
/// Puts requests in order. They are shuffled, but with some chance an object that was asked for lately has one of its
/// later requests brought forward. The chance of a place on the LRU stack falls with its depth, as 1/depth.
/// </summary>
internal sealed class LocalityStack
{
    private readonly int[] _shuffled;
    private readonly (int Left, int BroughtForward)[] _objects;
    private readonly int[] _stack;
    private readonly double _locality;
    private SplitMix _random;
    private int _next;
    private int _depth;

    public LocalityStack(int[] counts, double locality, int maxDepth, ulong seed)
    {
        _locality = locality;
        _stack = new int[maxDepth];
        _random = new SplitMix(seed, RandomPurpose.Locality);
        _objects = Array.ConvertAll(counts, count => (count, 0));
        _shuffled = new int[counts.Sum()];
        for (int item = 0, filled = 0; item < counts.Length; filled += counts[item++])
            _shuffled.AsSpan(filled, counts[item]).Fill(item);
        for (var last = _shuffled.Length - 1; last > 0; last--)
        {
            var other = _random.NextBelow(last + 1);
            (_shuffled[last], _shuffled[other]) = (_shuffled[other], _shuffled[last]);
        }
    }

    public int Next()
    {
        int item;
        if (_depth > 0 && _random.NextFraction() < _locality)
        {
            item = _stack[(int)Math.Pow(_depth + 1, _random.NextFraction()) - 1];
            _objects[item].BroughtForward++;
        }
        else
        {
            while (_objects[item = _shuffled[_next++]].BroughtForward > 0)
                _objects[item].BroughtForward--;
        }

        var wantedAgain = --_objects[item].Left > 0;
        if (_locality > 0)
            Restack(item, wantedAgain);
        return item;
    }

    private void Restack(int item, bool wantedAgain)
    {
        var place = _stack.AsSpan(0, _depth).IndexOf(item);
        if (wantedAgain)
        {
            if (place < 0)
                place = (_depth = Math.Min(_depth + 1, _stack.Length)) - 1;
            _stack.AsSpan(0, place).CopyTo(_stack.AsSpan(1));
            _stack[0] = item;
        }
        else if (place >= 0)
        {
            _stack.AsSpan((place + 1).._depth--).CopyTo(_stack.AsSpan(place));
        }
    }
}
