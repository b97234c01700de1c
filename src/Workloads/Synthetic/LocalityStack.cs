using HierCache.Caching;

namespace HierCache.Workloads.Synthetic;

/// <summary>
/// Orders requests with temporal locality. They are shuffled, but with some chance a recently requested object has one
/// of its later requests brought forward. That object is drawn from an LRU stack, with a chance that falls as 1/depth.
/// </summary>
internal sealed class LocalityStack
{
    private readonly int[] _shuffled;
    private readonly (int RequestsLeft, int BroughtForward)[] _objects;
    private readonly int[] _stack;
    private readonly double _locality;
    private SplitMix _random;
    private int _nextShuffled;
    private int _depth;

    /// <param name="counts">How many requests each object gets.</param>
    /// <param name="locality">The chance that a request is drawn from the stack.</param>
    /// <param name="maxDepth">How many objects the stack holds.</param>
    /// <param name="seed">The scenario's seed.</param>
    public LocalityStack(int[] counts, double locality, int maxDepth, ulong seed)
    {
        _locality = locality;
        _stack = new int[maxDepth];
        _random = new SplitMix(seed, RandomPurpose.Locality);
        _objects = Array.ConvertAll(counts, count => (count, 0));
        _shuffled = new int[counts.Sum()];

        var filled = 0;
        for (var item = 0; item < counts.Length; item++)
        {
            _shuffled.AsSpan(filled, counts[item]).Fill(item);
            filled += counts[item];
        }

        // The Fisher-Yates shuffle.
        for (var last = _shuffled.Length - 1; last > 0; last--)
        {
            var other = _random.NextBelow(last + 1);
            (_shuffled[last], _shuffled[other]) = (_shuffled[other], _shuffled[last]);
        }
    }

    /// <summary>The object of the next request, as an index into the counts.</summary>
    public int Next()
    {
        var isFromStack = _depth > 0 && _random.NextFraction() < _locality;
        var item = isFromStack ? DrawFromStack() : TakeShuffled();
        _objects[item].RequestsLeft--;
        if (_locality == 0)
            return item;

        if (_objects[item].RequestsLeft > 0)
            MoveToTop(item);
        else
            RemoveFromStack(item);
        return item;
    }

    private int DrawFromStack()
    {
        var position = (int)Math.Pow(_depth + 1, _random.NextFraction()) - 1;
        var item = _stack[position];
        _objects[item].BroughtForward++;
        return item;
    }

    // A request that was brought forward is skipped when its turn comes.
    private int TakeShuffled()
    {
        while (true)
        {
            var item = _shuffled[_nextShuffled++];
            if (_objects[item].BroughtForward == 0)
                return item;
            _objects[item].BroughtForward--;
        }
    }

    private void MoveToTop(int item)
    {
        var position = _stack.AsSpan(0, _depth).IndexOf(item);
        if (position < 0)
        {
            // On a full stack, this overwrites the bottom.
            _depth = Math.Min(_depth + 1, _stack.Length);
            position = _depth - 1;
        }

        _stack.AsSpan(0, position).CopyTo(_stack.AsSpan(1));
        _stack[0] = item;
    }

    private void RemoveFromStack(int item)
    {
        var position = _stack.AsSpan(0, _depth).IndexOf(item);
        if (position < 0)
            return;

        var below = _stack.AsSpan((position + 1).._depth);
        below.CopyTo(_stack.AsSpan(position));
        _depth--;
    }
}
