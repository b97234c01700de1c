using System.Runtime.CompilerServices;

namespace HierCache.Caching.Storage;

/// <summary>Slots by rank, lowest first. Of equal ranks, the one whose rank was set longest ago comes first.</summary>
internal sealed class SlotHeap
{
    // Four children halve the depth of a binary heap and lie side by side in memory.
    private const int Arity = 4;

    private SlotArray<Node> _nodes = new();
    private SlotArray<int> _positions = new();
    private long _clock;

    public int Count { get; private set; }

    public int Lowest => _nodes[0].Slot;

    public double RankOf(int slot) => _nodes[_positions[slot]].Rank;

    public void Prefetch(int slot) => _positions.Prefetch(slot);

    public void Add(int slot, double rank)
    {
        var position = Count;
        Count++;
        SiftUp(position, NewNode(slot, rank));
    }

    public void Update(int slot, double rank) => Replace(_positions[slot], NewNode(slot, rank));

    public void Remove(int slot)
    {
        Count--;
        var last = _nodes[Count];
        if (last.Slot != slot)
            Replace(_positions[slot], last);
    }

    /// <summary>Gives every slot a new rank, in linear time.</summary>
    public void Rerank(Func<double, double> change)
    {
        for (var position = Count - 1; position >= 0; position--)
        {
            var node = _nodes[position];
            SiftDown(position, node with { Rank = change(node.Rank) });
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Node NewNode(int slot, double rank) => new(rank, _clock++, slot);

    private void Replace(int position, in Node node)
    {
        if (node.Precedes(_nodes[position]))
            SiftUp(position, node);
        else
            SiftDown(position, node);
    }

    private void SiftUp(int position, in Node node)
    {
        while (position > 0)
        {
            var parent = (position - 1) / Arity;
            if (!node.Precedes(_nodes[parent]))
                break;
            Put(position, _nodes[parent]);
            position = parent;
        }

        Put(position, node);
    }

    private void SiftDown(int position, in Node node)
    {
        while (true)
        {
            var firstChild = (position * Arity) + 1;
            if (firstChild >= Count)
                break;

            var end = Math.Min(firstChild + Arity, Count);
            var least = firstChild;
            for (var child = firstChild + 1; child < end; child++)
                least = _nodes[child].Precedes(_nodes[least]) ? child : least;
            if (!_nodes[least].Precedes(node))
                break;
            Put(position, _nodes[least]);
            position = least;
        }

        Put(position, node);
    }

    private void Put(int position, Node node)
    {
        _nodes[position] = node;
        _positions[node.Slot] = position;
    }

    private readonly record struct Node(double Rank, long Tick, int Slot)
    {
        public bool Precedes(in Node other) => Rank < other.Rank || (Rank == other.Rank && Tick < other.Tick);
    }
}
