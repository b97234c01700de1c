namespace HierCache.Caching.Storage;

/// <summary>A doubly linked list of slots from oldest to newest, in one flat array.</summary>
internal sealed class SlotList
{
    public const int None = -1;

    // Slot s is node s + 1. Node 0 closes the ring, so that no operation has a special case.
    private SlotArray<Node> _nodes = new();

    public int Oldest => _nodes[0].Newer - 1;

    public bool IsEmpty => Oldest == None;

    public int NewerThan(int slot) => _nodes[slot + 1].Newer - 1;

    public void AddNewest(int slot)
    {
        int node = slot + 1, newest = _nodes[0].Older;
        _nodes[node] = new Node { Older = newest };
        _nodes[newest].Newer = node;
        _nodes[0].Older = node;
    }

    public void Remove(int slot)
    {
        var node = _nodes[slot + 1];
        _nodes[node.Older].Newer = node.Newer;
        _nodes[node.Newer].Older = node.Older;
    }

    public void MakeNewest(int slot)
    {
        Remove(slot);
        AddNewest(slot);
    }

    public int TakeOldest()
    {
        var slot = Oldest;
        Remove(slot);
        return slot;
    }

    private struct Node
    {
        public int Older;
        public int Newer;
    }
}
