using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Bodies;

/// <summary>
/// Lets several clients read, each at its own speed, the rest of a body that turned out too large for memory. The
/// reader in front reads the source, and leaves the bytes in a <see cref="SpoolRing"/> for the others. It waits only
/// when the slowest is a whole ring behind. A single reader needs no ring.
/// </summary>
internal sealed class Spool : IDisposable
{
    private readonly BodyStream _source;
    private readonly Lazy<SpoolRing> _ring;
    private readonly SemaphoreSlim _sourceTurn = new(1);
    private readonly Lock _gate = new();
    private readonly List<Reader> _readers = [];
    private TaskCompletionSource? _readerMoved;
    private IOException? _failure;
    private long _end;

    private Spool(BodyStream source, ILogger log)
    {
        _source = source;
        _ring = new Lazy<SpoolRing>(() => new SpoolRing(log));
    }

    /// <summary>
    /// Takes over the source, and returns the first reader. The last reader to leave closes the source.
    /// </summary>
    public static Reader Open(BodyStream source, ILogger log) => new Spool(source, log).AddReader(position: 0);

    public void Dispose()
    {
        _source.Dispose();
        _sourceTurn.Dispose();
        if (_ring.IsValueCreated)
            _ring.Value.Dispose();
    }

    private Reader AddReader(long position)
    {
        var reader = new Reader(this) { Position = position };
        lock (_gate)
            _readers.Add(reader);
        return reader;
    }

    private void RemoveReader(Reader reader)
    {
        bool wasLast;
        lock (_gate)
        {
            wasLast = _readers.Remove(reader) && _readers.Count == 0;
            WakeFrontReader();
        }

        if (wasLast)
            Dispose();
    }

    private async ValueTask<int> ReadAsync(Reader reader, Memory<byte> destination, CancellationToken cancel)
    {
        var count = await TryReadSourceAsync(reader, destination, cancel);
        if (count is null)
        {
            var available = (int)Math.Min(destination.Length, Volatile.Read(ref _end) - reader.Position);
            await _ring.Value.ReadAsync(reader.Position, destination[..available]);
            count = available;
        }

        lock (_gate)
        {
            reader.Position += count.Value;
            WakeFrontReader();
        }

        return count.Value;
    }

    /// <summary>Null if another reader has read these bytes already.</summary>
    private async ValueTask<int?> TryReadSourceAsync(Reader reader, Memory<byte> destination, CancellationToken cancel)
    {
        if (reader.Position < Volatile.Read(ref _end))
            return null;

        await _sourceTurn.WaitAsync(cancel);
        try
        {
            if (reader.Position < _end)
                return null;
            if (_failure is not null)
                throw new IOException(_failure.Message, _failure);

            var count = await ReadSourceAsync(destination, cancel);
            Volatile.Write(ref _end, _end + count);
            return count;
        }
        catch (IOException error)
        {
            _failure ??= error;
            throw;
        }
        finally
        {
            _sourceTurn.Release();
        }
    }

    private async ValueTask<int> ReadSourceAsync(Memory<byte> destination, CancellationToken cancel)
    {
        // Readers are made only from readers, so one that is alone stays alone.
        if (IsAlone())
            return await _source.ReadAsync(destination, cancel);

        var ring = _ring.Value;
        destination = destination[..Math.Min(destination.Length, BodyStream.BlockBytes)];
        while (WaitForRoom(ring, destination.Length) is { } moved)
            await moved.WaitAsync(cancel);

        // One client's leaving must not break the source for the others.
        var count = await _source.ReadAsync(destination, CancellationToken.None);
        await ring.WriteAsync(_end, destination[..count]);
        return count;
    }

    private bool IsAlone()
    {
        lock (_gate)
            return _readers.Count == 1;
    }

    /// <summary>Null if there is room.</summary>
    private Task? WaitForRoom(SpoolRing ring, int bytes)
    {
        lock (_gate)
        {
            if (_end + bytes - _readers.Min(reader => reader.Position) <= ring.Capacity)
                return null;
            _readerMoved ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
            return _readerMoved.Task;
        }
    }

    private void WakeFrontReader()
    {
        _readerMoved?.SetResult();
        _readerMoved = null;
    }

    internal sealed class Reader(Spool spool) : BodyStream
    {
        public override long? Length => null;

        public long Position { get; set; }

        public Reader Clone() => spool.AddReader(Position);

        public override ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancel) =>
            spool.ReadAsync(this, destination, cancel);

        public override void Dispose() => spool.RemoveReader(this);
    }
}
