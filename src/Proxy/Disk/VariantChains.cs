using HierCache.Caching.Storage;

namespace HierCache.Proxy.Disk;

/// <summary>
/// What <see cref="Tree.VariantIndex"/> is for memory, for copies that are slots and not objects: those of each base
/// key, from the newest to the oldest. Not thread-safe.
/// </summary>
internal sealed class VariantChains
{
    private const int None = -1;

    private readonly KeyTable<int> _newest = new();
    private SlotArray<(int Newer, int Older)> _links = new();

    public int? Newest(ulong baseKey) => _newest.Find(baseKey) is >= 0 and var row ? _newest[row] : null;

    public IEnumerable<int> All(ulong baseKey)
    {
        for (var slot = Newest(baseKey) ?? None; slot != None; slot = _links[slot].Older)
            yield return slot;
    }

    public void Add(ulong baseKey, int slot)
    {
        var older = Newest(baseKey) ?? None;
        _links[slot] = (None, older);
        if (older != None)
            _links[older].Newer = slot;
        _newest[_newest.FindOrAdd(baseKey)] = slot;
    }

    public void Remove(ulong baseKey, int slot)
    {
        var (newer, older) = _links[slot];
        if (older != None)
            _links[older].Newer = newer;
        if (newer != None)
            _links[newer].Older = older;
        else if (older != None)
            _newest[_newest.Find(baseKey)] = older;
        else
            _newest.Remove(_newest.Find(baseKey));
    }
}
