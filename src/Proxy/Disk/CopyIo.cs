using HierCache.Proxy.Bodies;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Disk;

/// <summary>
/// Reads and writes one cache's <see cref="CopyFiles"/> on the disk's threads. Until a copy is written, it is read from
/// memory. Thread-safe.
/// </summary>
/// <param name="disk">Its threads and health.</param>
/// <param name="files">The cache's.</param>
/// <param name="memory">The account of the bodies that it reads.</param>
/// <param name="forget">Removes a copy that has no good file. It returns false if the copy had left already.</param>
internal sealed class CopyIo(DataDisk disk, CopyFiles files, BodyMemory memory, Func<DiskCopy, bool> forget)
{
    // A larger one would keep an I/O thread from its other sockets.
    private const long MaxCachedRead = 2 << 20;

    private readonly Dictionary<long, Response> _unwritten = [];

    /// <summary>See <see cref="CachedFile.WorksFor"/>.</summary>
    public bool ReadsPageCache { get; set; }

    public async ValueTask<Response?> ReadAsync(DiskCopy copy)
    {
        if (ShareUnwritten(copy) is { } unwritten)
            return unwritten;

        var response = ReadsPageCache && copy.Size <= MaxCachedRead ? files.TryReadCached(copy.Id, memory) : null;
        response ??= await disk.ReadAsync(() => TryRead(copy, id => files.Read(id, memory)));
        disk.Health.CountRead(response?.Stream.Length ?? 0);
        return response;
    }

    public async ValueTask<ResponseHead?> ReadHeadAsync(DiskCopy copy)
    {
        using var unwritten = ShareUnwritten(copy);
        return unwritten?.Head ?? await disk.ReadAsync(() => TryRead(copy, files.ReadHead));
    }

    /// <summary>The replaced copy's file is reused or deleted.</summary>
    public void Write(NewCopy copy, long? replacedId)
    {
        lock (_unwritten)
            _unwritten[copy.Copy.Id] = new Response(copy.Head, copy.Body.OpenStream());
        var waiting = disk.Backlog.Add(copy.Head.Overhead + copy.Body.Length);
        disk.WriterFor(copy.Copy.StoreKey).Post(() => WriteNow(copy, replacedId, waiting));
    }

    public void Delete(DiskCopy copy) => disk.WriterFor(copy.StoreKey).Post(() => DeleteNow(copy.Id));

    public void DeleteNow(long id) => disk.Health.TryWrite(() => files.Delete(id));

    private Response? ShareUnwritten(in DiskCopy copy)
    {
        lock (_unwritten)
            return _unwritten.GetValueOrDefault(copy.Id)?.Share();
    }

    private T? TryRead<T>(DiskCopy copy, Func<long, T?> read)
        where T : class
    {
        try
        {
            return read(copy.Id);
        }
        catch (Exception error) when (FileErrors.IsOfDisk(error))
        {
            // A copy that was evicted or renewed meanwhile has lost its file, and that is no fault.
            if (forget(copy))
                disk.Health.Report(FileErrors.OfReading(error), $"{files.PathOf(copy.Id)}: {error.Message}");
            return null;
        }
    }

    private void WriteNow(NewCopy copy, long? replacedId, LinkedListNode<WriteBacklog.Write> waiting)
    {
        var id = copy.Copy.Id;
        try
        {
            if (disk.Health.TryWrite(WriteFile))
                return;
            forget(copy.Copy);
            if (replacedId is { } replaced)
                DeleteNow(replaced);
        }
        finally
        {
            disk.Backlog.Remove(waiting);
            lock (_unwritten)
            {
                _unwritten.Remove(id, out var response);
                response!.Dispose();
            }
        }

        void WriteFile() => disk.Health.CountWritten(files.Write(id, copy.HeadBytes, copy.Body, replacedId));
    }
}
