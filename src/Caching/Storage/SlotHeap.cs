using System.Runtime.CompilerServices;

namespace HierCache.Caching.Storage;

/// <summary>Slots by rank, lowest first. Of equal ranks, the one whose rank was set longest ago comes first.</summary>
/// <remarks>
/// A hit nearly always raises a rank, and most copies are hit again before they near the top. So a higher rank is only
/// noted by the slot. Its node keeps the old one, and sinks when it has reached the top with that.
/// </remarks>
/// <param name="lastTick">Tests lower it, to see the ticks numbered anew.</param>
internal sealed class SlotHeap(uint lastTick = uint.MaxValue)
{
    // Four children halve the depth of a binary heap, and take one cache line's worth of memory.
    private const int Arity = 4;
    private const int CacheLineBytes = 64;

    private Node[] _nodes = new Node[8];
    private SlotArray<Entry> _entries = new();
    private uint _clock;

    public int Count { get; private set; }

    public int Lowest => Top().Slot;

    public double LowestRank => Top().Rank;

    public double RankOf(int slot) => _entries[slot].Rank;

    public void Prefetch(int slot) => _entries.Prefetch(slot);

    /// <summary>The next to leave is nearly always the top or one of its children.</summary>
    public void PrefetchLowest(ISlotOwner owner)
    {
        if (Count <= Arity)
            return;

        var nodes = _nodes;
        owner.PrefetchOldest(
            soon: [nodes[0].Slot],
            later: [nodes[1].Slot, nodes[2].Slot, nodes[3].Slot, nodes[4].Slot]
        );
    }

    public void Add(int slot, double rank)
    {
        if (Count == _nodes.Length)
            Array.Resize(ref _nodes, 2 * Count);
        var node = NewNode(slot, rank);
        Count++;
        SiftUp(Count - 1, node);
    }

    public void Update(int slot, double rank)
    {
        var hasFallen = rank < _entries[slot].Rank;
        var node = NewNode(slot, rank);
        if (hasFallen)
            Replace(_entries[slot].Position, node);
    }

    public void Remove(int slot)
    {
        Count--;
        var last = _nodes[Count];
        if (last.Slot != slot)
            Replace(_entries[slot].Position, last);
    }

    /// <summary>Gives every slot a new rank, in linear time.</summary>
    public void Rerank(Func<double, double> change)
    {
        for (var position = Count - 1; position >= 0; position--)
        {
            var slot = _nodes[position].Slot;
            _entries[slot].Rank = change(_entries[slot].Rank);
            SiftDown(position, CurrentNode(slot));
        }
    }

    // Which child is least is mere chance, so a branch would be mispredicted at every level.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Lesser(Node[] nodes, int first, int second)
    {
        var allOnesIfSecond = -Unsafe.BitCast<bool, byte>(nodes[second].Precedes(nodes[first]));
        return first + ((second - first) & allOnesIfSecond);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Node NewNode(int slot, double rank)
    {
        if (_clock == lastTick)
            RenumberTicks();
        _clock++;
        ref var entry = ref _entries[slot];
        entry.Rank = rank;
        entry.Tick = _clock;
        return new Node(rank, _clock, slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Node CurrentNode(int slot) => new(_entries[slot].Rank, _entries[slot].Tick, slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Node Top()
    {
        while (_nodes[0].Tick != _entries[_nodes[0].Slot].Tick)
            SiftDown(0, CurrentNode(_nodes[0].Slot));
        return _nodes[0];
    }

    // In their order, once every node is up to date, so the heap stays as it is.
    private void RenumberTicks()
    {
        Rerank(rank => rank);
        _clock = 0;
        foreach (var position in Enumerable.Range(0, Count).OrderBy(position => _nodes[position].Tick))
        {
            _clock++;
            _nodes[position] = _nodes[position] with { Tick = _clock };
            _entries[_nodes[position].Slot].Tick = _clock;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Replace(int position, Node node)
    {
        if (node.Precedes(_nodes[position]))
            SiftUp(position, node);
        else
            SiftDown(position, node);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SiftUp(int position, Node node)
    {
        var nodes = _nodes;
        while (position > 0)
        {
            var parent = (position - 1) / Arity;
            if (!node.Precedes(nodes[parent]))
                break;
            Put(position, nodes[parent]);
            position = parent;
        }

        Put(position, node);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SiftDown(int position, Node node)
    {
        var nodes = _nodes;
        var last = Count - 1;
        for (var first = (position * Arity) + 1; first <= last; first = (position * Arity) + 1)
        {
            PrefetchChildrenOf(first);
            var ofFirstTwo = Lesser(nodes, first, Math.Min(first + 1, last));
            var ofLastTwo = Lesser(nodes, Math.Min(first + 2, last), Math.Min(first + 3, last));
            var least = Lesser(nodes, ofFirstTwo, ofLastTwo);
            if (!nodes[least].Precedes(node))
                break;
            Put(position, nodes[least]);
            position = least;
        }

        Put(position, node);
    }

    /// <summary>Of a node and its three siblings, one of which is the next on the way down.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PrefetchChildrenOf(int first)
    {
        ref var children = ref _nodes[(int)Math.Min((first * (long)Arity) + 1, Count - 1)];
        Prefetcher.Fetch(ref children);
        Prefetcher.Fetch(ref children, CacheLineBytes);
        Prefetcher.Fetch(ref children, 2 * CacheLineBytes);
        Prefetcher.Fetch(ref children, 3 * CacheLineBytes);
        Prefetcher.Fetch(ref children, (4 * CacheLineBytes) - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Put(int position, Node node)
    {
        _nodes[position] = node;
        _entries[node.Slot].Position = position;
    }

    private record struct Entry(double Rank, uint Tick, int Position);

    private readonly record struct Node(double Rank, uint Tick, int Slot)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Precedes(in Node other) => (Rank < other.Rank) | ((Rank == other.Rank) & (Tick < other.Tick));
    }
}
