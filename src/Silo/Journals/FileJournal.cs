using System.Diagnostics;
using HierCache.Proxy.Disk;
using HierCache.Proxy.Purging;

namespace HierCache.Silo.Journals;

/// <summary>
/// The purge journal of one machine's silos: a <see cref="JournalFile"/>, and an empty file for each reader, whose name
/// is its state. Only a change of the purges takes a lock, so a silo that freezes cannot stop the others from reading.
/// </summary>
internal sealed class FileJournal(string folder, TimeProvider time) : IPurgeJournal
{
    private const string ReaderExtension = ".reader";

    private static readonly TimeSpan LockTimeout = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LockRetryDelay = TimeSpan.FromMilliseconds(1);

    private readonly Lock _gate = new();
    private readonly JournalFile _file = new(Path.Combine(folder, "purges-1.jsonl"));
    private JournalReader? _renewed;

    public Task<JournalReply> SyncAsync(JournalRequest request) => Task.Run(() => Sync(request));

    public override string ToString() => folder;

    private static JournalReader? ReaderOf(string path)
    {
        if (Path.GetFileNameWithoutExtension(path).Split('_') is not [var name, var position, var renewal, var dropped])
            return null;
        return long.TryParse(position, out var applied) && long.TryParse(renewal, out var count)
            ? new JournalReader(name, applied, count, dropped)
            : null;
    }

    // The order matters: renew, then write and read the purges, and then list the readers.
    private JournalReply Sync(JournalRequest request)
    {
        lock (_gate)
        {
            PrivateFiles.CreateFolder(folder);
            Renew(request.Renewing);
            foreach (var reader in request.Removing)
                File.Delete(PathOf(reader));

            var entries = _file.Read();
            if (entries is null || entries.Latest < request.Position || request.Appending.Length > 0)
                entries = Change(request);
            return new JournalReply(entries.Base, entries.PageAfter(request.Position), ListReaders());
        }
    }

    // The new file comes before the old one goes, so that the reader is always listed.
    private void Renew(JournalReader? reader)
    {
        if (reader is not null)
            File.Create(PathOf(reader)).Dispose();
        if (_renewed is not null && _renewed != reader)
            File.Delete(PathOf(_renewed));
        _renewed = reader;
    }

    private JournalEntries Change(JournalRequest request)
    {
        using var writing = TakeLock();
        var entries = _file.Read();
        if (entries is null || entries.Latest < request.Position)
            _file.Replace(JournalEntries.Begin(request.Position, time));
        return _file.Append(request.Appending);
    }

    private FileStream TakeLock()
    {
        var path = Path.Combine(folder, "purges.lock");
        var waited = Stopwatch.StartNew();
        while (true)
        {
            try
            {
                return PrivateFiles.Open(path, FileMode.OpenOrCreate, FileShare.None);
            }
            catch (IOException error) when (FileErrors.IsLockedByAnother(error) && waited.Elapsed < LockTimeout)
            {
                Thread.Sleep(LockRetryDelay);
            }
        }
    }

    private JournalReader[] ListReaders()
    {
        var readers = Directory.GetFiles(folder, "*" + ReaderExtension).Select(ReaderOf).OfType<JournalReader>();
        return [.. readers.OrderByDescending(reader => reader.Renewal).DistinctBy(reader => reader.Name)];
    }

    private string PathOf(JournalReader reader) =>
        Path.Combine(folder, $"{reader.Name}_{reader.Position}_{reader.Renewal}_{reader.Dropped}{ReaderExtension}");
}
