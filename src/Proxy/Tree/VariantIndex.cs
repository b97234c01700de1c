namespace HierCache.Proxy.Tree;

/// <summary>
/// The copies that have a <c>Vary</c> or a partition, by their base key. The newest of a URL tells which fields to look
/// its variants up by, and a purge finds them all here. Each is an object of its own to the policy. Not thread-safe.
/// </summary>
internal sealed class VariantIndex
{
    private readonly Dictionary<ulong, StoredResponse> _newest = [];

    public StoredResponse? Newest(ulong baseKey) => _newest.GetValueOrDefault(baseKey);

    public IEnumerable<StoredResponse> All(ulong baseKey)
    {
        for (var copy = Newest(baseKey); copy is not null; copy = copy.Older)
            yield return copy;
    }

    public void Add(StoredResponse copy)
    {
        if (BaseKeyOf(copy) is not { } baseKey)
            return;

        copy.Older = Newest(baseKey);
        copy.Older?.Newer = copy;
        _newest[baseKey] = copy;
    }

    public void Remove(StoredResponse copy)
    {
        if (BaseKeyOf(copy) is not { } baseKey)
            return;

        copy.Older?.Newer = copy.Newer;
        if (copy.Newer is not null)
            copy.Newer.Older = copy.Older;
        else if (copy.Older is not null)
            _newest[baseKey] = copy.Older;
        else
            _newest.Remove(baseKey);
        copy.Newer = null;
        copy.Older = null;
    }

    /// <summary>Null for a plain response, which the store finds by its base key alone.</summary>
    private static ulong? BaseKeyOf(StoredResponse copy) =>
        copy.Head.Variant.IsPlain ? null : copy.Head.Variant.BaseKey(copy.Head.Key);
}
