using HierCache.Proxy.Freshness;

namespace HierCache.Proxy.Bodies;

/// <summary>
/// A response's bytes in memory, which any number of clients and caches share. It can be read while it arrives. Every
/// user holds a reference, and the memory is freed with the last. Thread-safe.
/// </summary>
internal sealed class Body
{
    private static readonly Task<NotStoredReason?> Complete = Task.FromResult<NotStoredReason?>(null);

    private readonly BodyMemory _memory;

    // While the body arrives, the download's lock guards it. Afterwards it does not change.
    private NativeBuffer _bytes;
    private volatile Download? _download;
    private int _references = 1;
    private int _caches;
    private long _charged;

    private Body(long? length, BodyMemory memory)
    {
        _memory = memory;
        _bytes = new NativeBuffer(length);
        _charged = length ?? 0;
    }

    /// <summary>Null once the body is complete.</summary>
    public Download? Download => _download;

    public bool IsComplete => _download is null;

    /// <summary>The bytes that have arrived.</summary>
    public long Length => _bytes.Length;

    /// <summary>Ends with null when the body is complete, or with the reason as soon as it cannot be stored.</summary>
    public Task<NotStoredReason?> Buffered => _download?.Ended ?? Complete;

    /// <summary>Reads a source, for which room has been reserved, into a new body. Returns its first reader.</summary>
    public static BodyStream Fill(BodyStream source, BodyMemory memory)
    {
        var body = new Body(source.Length, memory);
        var download = new Download(body, source, memory);
        body._download = download;
        var reader = body.OpenStream();

        // The download holds the first reference.
        _ = download.RunAsync();
        return reader;
    }

    /// <summary>
    /// Makes a complete body, each of whose blocks is read from its offset. Returns its first reader, or null if there
    /// is no room for it.
    /// </summary>
    public static BodyStream? Load(long length, BodyMemory memory, Action<Span<byte>, long> read)
    {
        if (!memory.TryCharge(length))
            return null;

        var body = new Body(length, memory);
        try
        {
            for (var offset = 0L; offset < length; offset += BodyStream.BlockBytes)
                read(body._bytes.AppendBlock(), offset);
            return body.OpenStream();
        }
        finally
        {
            body.Release();
        }
    }

    /// <summary>The caller must hold a reference already.</summary>
    public BodyStream OpenStream()
    {
        AddReference();
        return new BufferedBodyStream(this);
    }

    /// <summary>Copies bytes of a complete body, and returns how many.</summary>
    public int CopyTo(long offset, Span<byte> destination) => _bytes.CopyTo(offset, destination);

    /// <summary>
    /// The block of a complete body that begins at this offset. It lasts as long as a reference does.
    /// </summary>
    public ReadOnlySpan<byte> BlockAt(long offset) => _bytes.BlockAt(offset);

    /// <summary>Takes a cache's reference. While any cache holds the body, it counts toward capacity instead.</summary>
    public void AddToCache()
    {
        AddReference();
        if (Interlocked.Increment(ref _caches) == 1)
            _memory.Release(_charged);
    }

    public void RemoveFromCache()
    {
        if (Interlocked.Decrement(ref _caches) == 0)
            _memory.Charge(_charged);
        Release();
    }

    public void Release()
    {
        if (Interlocked.Decrement(ref _references) != 0)
            return;
        _download?.Overflow?.Dispose();
        _bytes.Free();
        _memory.Release(_charged);
    }

    /// <summary>For the download, under its lock.</summary>
    internal void Append(ReadOnlySpan<byte> bytes)
    {
        _bytes.Append(bytes);
        if (Length <= _charged)
            return;
        _memory.Charge(Length - _charged);
        _charged = Length;
    }

    /// <summary>For the download, under its lock.</summary>
    internal void MarkComplete()
    {
        _bytes.Trim();
        _download = null;
    }

    private void AddReference() => ObjectDisposedException.ThrowIf(Interlocked.Increment(ref _references) <= 1, this);
}
