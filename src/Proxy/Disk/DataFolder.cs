using System.Collections.Immutable;
using System.Globalization;
using HierCache.Caching;

namespace HierCache.Proxy.Disk;

/// <summary>
/// The folder in which one process keeps its disk caches, each in a folder named <c>cache@created</c>. Thread-safe.
/// </summary>
internal sealed class DataFolder : IDisposable
{
    private const string RemovedSuffix = ".removed";

    private readonly Lock _gate = new();
    private readonly string _path;

    // The number is the version of the format.
    private readonly string _caches;
    private ImmutableDictionary<string, long> _created = ImmutableDictionary<string, long>.Empty;
    private FileStream? _lock;

    private DataFolder(string path)
    {
        _path = Path.GetFullPath(path);
        _caches = Path.Combine(_path, "caches-1");
    }

    /// <summary>Where a silo that stands alone keeps its purge journal.</summary>
    public string PurgesPath => Path.Combine(_path, "purges");

    /// <summary>The caches that have a folder here, and since when, in Unix microseconds.</summary>
    public IReadOnlyDictionary<string, long> Created => _created;

    /// <summary>A folder that cannot be written is no error: its caches pass through until it can be.</summary>
    /// <exception cref="BadInputException">Another process uses it.</exception>
    public static DataFolder Open(string path)
    {
        var folder = new DataFolder(path);
        try
        {
            folder.ListCaches();
            folder.TakeLock();
        }
        catch (IOException error) when (FileErrors.IsLockedByAnother(error))
        {
            throw new BadInputException($"--data-dir: another process uses '{path}'. Each needs a folder of its own");
        }
        catch (Exception error) when (FileErrors.IsOfDisk(error))
        {
            // Each cache tries again as it opens, and reports the cause.
        }

        return folder;
    }

    /// <summary>Makes the folder this process's own, unless it is already.</summary>
    public void TakeLock()
    {
        lock (_gate)
        {
            // Somebody may have emptied the folder.
            var path = Path.Combine(_path, "lock");
            if (_lock is not null && File.Exists(path))
                return;
            Dispose();
            PrivateFiles.CreateFolder(_caches);
            _lock = PrivateFiles.Open(path, FileMode.OpenOrCreate, FileShare.None);
        }
    }

    /// <summary>The path of a cache's folder, which need not exist yet.</summary>
    public string Claim(string cache, TimeProvider time) =>
        PathOf(cache, ImmutableInterlocked.GetOrAdd(ref _created, cache, time.UnixMicroseconds()));

    public void Disclaim(string cache) => ImmutableInterlocked.TryRemove(ref _created, cache, out _);

    /// <summary>It is renamed first, so that a crash leaves no half of a cache to be taken for the whole.</summary>
    public static void Delete(string cachePath)
    {
        if (!Directory.Exists(cachePath))
            return;
        Directory.Move(cachePath, cachePath + RemovedSuffix);
        Directory.Delete(cachePath + RemovedSuffix, recursive: true);
    }

    /// <summary>Completes the deletions that a stop cut short.</summary>
    public void DeleteRemains()
    {
        TakeLock();
        foreach (var remains in Directory.GetDirectories(_caches, "*" + RemovedSuffix))
            Directory.Delete(remains, recursive: true);
    }

    public void Dispose() => Interlocked.Exchange(ref _lock, null)?.Dispose();

    private string PathOf(string cache, long created) =>
        Path.Combine(_caches, $"{Uri.EscapeDataString(cache)}@{created}");

    private void ListCaches()
    {
        if (!Directory.Exists(_caches))
            return;
        foreach (var path in Directory.GetDirectories(_caches).OrderDescending(StringComparer.Ordinal))
        {
            if (Path.GetFileName(path).Split('@') is not [var cache, var time])
                continue;
            if (long.TryParse(time, CultureInfo.InvariantCulture, out var created))
                _created = _created.SetItem(Uri.UnescapeDataString(cache), created);
        }
    }
}
