using System.Runtime.CompilerServices;

namespace HierCache.Caching.Storage;

/// <summary>
/// Slots from oldest to newest, in an array in which a removal leaves a hole. A linked list would touch two neighbours
/// for each move, and could not tell its next victims without a chain of waits for memory.
/// </summary>
internal sealed class SlotQueue(ISlotOwner? owner = null)
{
    public const int None = -1;

    private const int Lookahead = 16;

    private SlotArray<int> _positions = new();
    private int[] _slots = new int[8];
    private int _head;
    private int _tail;
    private int _nextPrefetchAt;

    public int Count { get; private set; }

    public bool IsEmpty => Count == 0;

    /// <summary>The queue must not be empty.</summary>
    public int Oldest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            while (_slots[_head] == None)
                _head++;
            return _slots[_head];
        }
    }

    /// <summary><see cref="None"/> after the newest.</summary>
    public int NewerThan(int slot)
    {
        var rest = _slots.AsSpan((_positions[slot] + 1).._tail);
        var next = rest.IndexOfAnyExcept(None);
        return next < 0 ? None : rest[next];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int slot) => _positions.Prefetch(slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddNewest(int slot)
    {
        if (_tail == _slots.Length)
            CloseHoles();
        _slots[_tail] = slot;
        _positions[slot] = _tail;
        _tail++;
        Count++;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int slot)
    {
        _slots[_positions[slot]] = None;
        Count--;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MakeNewest(int slot)
    {
        Remove(slot);
        AddNewest(slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TakeOldest()
    {
        var slot = Oldest;
        _head++;
        Count--;
        if (_head >= _nextPrefetchAt)
            PrefetchAhead();
        return slot;
    }

    private void PrefetchAhead()
    {
        _nextPrefetchAt = _head + Lookahead;
        if (owner is null || _head + (3 * Lookahead) > _tail)
            return;

        var soon = _slots.AsSpan(_head + Lookahead, Lookahead);
        var later = _slots.AsSpan(_head + (2 * Lookahead), Lookahead);
        owner.PrefetchOldest(soon, later);
    }

    // It leaves at least two thirds of the array free, so each slot that it moves was paid for by two additions.
    private void CloseHoles()
    {
        var old = _slots;
        var count = 0;
        if (Count * 3L > old.Length)
            _slots = new int[Math.Min(Array.MaxLength, 5L * Count)];

        // A hole is copied too, and then overwritten, which avoids a branch that would often be mispredicted.
        foreach (var slot in old.AsSpan(_head.._tail))
        {
            _slots[count] = slot;
            count += slot == None ? 0 : 1;
        }

        for (var position = 0; position < count; position++)
            _positions[_slots[position]] = position;
        _head = 0;
        _tail = count;
        _nextPrefetchAt = 0;
    }
}
