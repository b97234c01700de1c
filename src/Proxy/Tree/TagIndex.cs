using System.Runtime.InteropServices;

namespace HierCache.Proxy.Tree;

/// <summary>One store's copies by their tags. A tag's entry goes with its last copy. Not thread-safe.</summary>
internal sealed class TagIndex
{
    private readonly Dictionary<string, HashSet<StoredResponse>> _copies = [];

    public int Count => _copies.Count;

    public StoredResponse[] CopiesWith(string tag) => _copies.TryGetValue(tag, out var copies) ? [.. copies] : [];

    public void Add(StoredResponse copy)
    {
        foreach (var tag in copy.Head.Tags)
        {
            ref var copies = ref CollectionsMarshal.GetValueRefOrAddDefault(_copies, tag, out _);
            copies ??= [];
            copies.Add(copy);
        }
    }

    public void Remove(StoredResponse copy)
    {
        foreach (var tag in copy.Head.Tags)
        {
            var copies = _copies[tag];
            copies.Remove(copy);
            if (copies.Count == 0)
                _copies.Remove(tag);
            else if (copies.Count < copies.Capacity / 8)
                copies.TrimExcess();
        }
    }
}
