namespace HierCache.Proxy.Slices;

/// <summary>
/// Keeps together the clients of an object that no cache can hold whole. One that ran far ahead would evict the slices
/// that the others are about to read, and those would be fetched again. It only slows down, and only while another is
/// close behind, so a slow or paused client is soon left to itself. Thread-safe.
/// </summary>
internal sealed class Convoy
{
    private const long FreeLead = 16 << 20;
    private const long MaxLead = 48 << 20;
    private const double SlowedBytesPerSecond = 50 << 20;

    private readonly Dictionary<object, long> _offsets = [];

    /// <summary>Notes where a client is, and returns how long it should wait before it reads so many bytes.</summary>
    public TimeSpan Advance(object client, long offset, long bytes)
    {
        lock (_offsets)
        {
            _offsets[client] = offset;
            var isPullingAway = _offsets.Values.Any(other => offset - other is > FreeLead and <= MaxLead);
            return isPullingAway ? TimeSpan.FromSeconds(bytes / SlowedBytesPerSecond) : TimeSpan.Zero;
        }
    }

    public void Leave(object client)
    {
        lock (_offsets)
            _offsets.Remove(client);
    }
}
