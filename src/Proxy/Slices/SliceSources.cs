namespace HierCache.Proxy.Slices;

/// <summary>The sources of the sliced objects that one silo's clients are reading. Thread-safe.</summary>
internal sealed class SliceSources(ProxyServices proxy)
{
    // Long enough for the clients that waited for a manifest to ask for their first slices.
    private static readonly TimeSpan OfferTime = TimeSpan.FromSeconds(2);

    private readonly Dictionary<ObjectVersion, SliceSource> _sources = [];

    /// <summary><see cref="Release"/> must follow.</summary>
    public SliceSource Acquire(ObjectVersion version)
    {
        lock (_sources)
        {
            var source = _sources.GetValueOrDefault(version) ?? new SliceSource(proxy);
            _sources[version] = source;
            source.AddUser();
            return source;
        }
    }

    /// <summary>The last to leave closes the origin's responses.</summary>
    public void Release(ObjectVersion version)
    {
        lock (_sources)
        {
            if (_sources[version].RemoveUser() == 0)
                _sources.Remove(version);
        }
    }

    /// <summary>Takes over the response that a manifest was made from, in case a client wants its body.</summary>
    public void Offer(ObjectVersion version, Feed feed)
    {
        Acquire(version).Add(feed);
        _ = ReleaseLaterAsync(version);
    }

    private async Task ReleaseLaterAsync(ObjectVersion version)
    {
        await Task.Delay(OfferTime, proxy.Time);
        Release(version);
    }
}
