using HierCache.Caching.Storage;

namespace HierCache.Caching.Eviction;

/// <summary>
/// Corbató's CLOCK: a queue in which a copy that was hit since it last came to the front goes round again.
/// </summary>
internal sealed class SecondChance(Store store) : Fifo(store)
{
    private SlotArray<bool> _visited = new();

    public override void Add(int slot, in Request request)
    {
        _visited[slot] = false;
        base.Add(slot, request);
    }

    public override void Hit(int slot, in Request request) => _visited[slot] = true;

    public override int Evict(in Request arriving)
    {
        while (true)
        {
            var slot = Queue.TakeOldest();
            if (!_visited[slot])
                return slot;

            Add(slot, arriving);
        }
    }
}
