using HierCache.Caching;

namespace HierCache.Workloads.Traces;

/// <summary>
/// Notices a file that repeats a stretch of another, as a joined log does beside its parts. A merge by time brings the
/// twins close together, so a small table of the latest requests finds them.
/// </summary>
internal sealed class Overlaps(int files)
{
    private const int RememberedRequests = 1 << 14;

    // Of objects, not of requests, because a health check comes to every server at the same time.
    private const int ObjectsInStretch = 20;

    private readonly (ulong Hash, TraceCursor? File)[] _latest = new (ulong, TraceCursor?)[RememberedRequests];

    // For each file, the objects of its latest requests, for as long as all of those had twins.
    private readonly HashSet<ulong>?[] _stretches = new HashSet<ulong>?[files];

    /// <summary>Of the first overlap that was seen.</summary>
    public string? Warning { get; private set; }

    public void Add(TraceCursor file)
    {
        var hash = HashOf(file.Current);
        ref var latest = ref _latest[hash % RememberedRequests];
        if (latest.Hash != hash)
        {
            latest = (hash, file);
            _stretches[file.Index]?.Clear();
            return;
        }

        if (latest.File is not { } other || other == file || Warning is not null)
            return;
        var stretch = _stretches[file.Index] ??= [];
        stretch.Add(file.Current.Key);
        if (stretch.Count >= ObjectsInStretch)
        {
            Warning =
                $"requests count twice: {file.File.Name} and {other.File.Name} have a stretch of the same requests "
                + "at the same times. If that is not meant, give each request once";
        }
    }

    private static ulong HashOf(in Entry entry)
    {
        var request = SplitMix.Hash(entry.Key, entry.Client);
        return SplitMix.Hash(request, BitConverter.DoubleToUInt64Bits(entry.Time));
    }
}
