using HierCache.Proxy.Origins;

namespace HierCache.Proxy.Bodies;

/// <summary>What the bodies on their way through one silo may hold, one by one and together.</summary>
internal sealed class BodyLimits(long largestKept, long inFlight)
{
    private long _free = inFlight;

    public long LargestKept => largestKept;

    public bool TryTake(long bytes)
    {
        if (Interlocked.Add(ref _free, -bytes) >= 0)
            return true;
        Give(bytes);
        return false;
    }

    public void Give(long bytes) => Interlocked.Add(ref _free, bytes);
}

/// <summary>
/// A response's bytes, which one writer appends and any number read, each at its own pace. While it may still be stored,
/// it keeps them all and the writer waits for nobody. Once it cannot be, it keeps only a window behind the fastest
/// reader, and the writer waits for that one.
/// </summary>
internal sealed class Body
{
    /// <summary>Under the size from which .NET puts arrays on its large-object heap.</summary>
    public const int ChunkBytes = 64 * 1024;

    /// <summary>How long a writer or a lender waits for a reader before it gives the body up.</summary>
    public static readonly TimeSpan IdleTimeout = TimeSpan.FromSeconds(60);

    private const int MostAhead = 4 * ChunkBytes;

    private readonly List<byte[]?> _chunks;
    private Filling? _filling;

    /// <param name="expected">The length, if it is known.</param>
    /// <param name="limits">Null for a body that only one client will read.</param>
    public Body(long? expected, BodyLimits? limits)
    {
        IsShared =
            limits is not null && (expected is not { } known || (known <= limits.LargestKept && limits.TryTake(known)));
        _chunks = [];
        Expected = expected;
        _filling = new Filling(IsShared ? limits : null) { Taken = IsShared ? expected ?? 0 : 0 };
        Whole = IsShared ? _filling.Kept.Task : Task.FromResult(false);
        Abandoned = _filling.Abandonment.Token;
    }

    /// <summary>A complete body. All chunks but the last are full.</summary>
    public Body(byte[][] chunks, bool isShared)
    {
        _chunks = [.. chunks];
        IsShared = isShared;
        Whole = Task.FromResult(isShared);
        Expected = Length = chunks.Sum(chunk => (long)chunk.Length);
    }

    /// <summary>Whether it began by keeping all, so that several clients may read it.</summary>
    public bool IsShared { get; }

    /// <summary>Known from the start, or once it is complete.</summary>
    public long? Expected { get; private set; }

    public long Length { get; private set; }

    /// <summary>True once it is complete with all its bytes; false as soon as that cannot be.</summary>
    public Task<bool> Whole { get; }

    /// <summary>Tells the writer that its one reader has left.</summary>
    public CancellationToken Abandoned { get; }

    /// <summary>Null unless it is complete and has all its bytes.</summary>
    public IReadOnlyList<byte[]>? Chunks => _filling is null ? (IReadOnlyList<byte[]>)_chunks : null;

    public async ValueTask AppendAsync(ReadOnlyMemory<byte> bytes)
    {
        var filling = _filling!;
        Task? caughtUp;
        lock (_chunks)
        {
            if (Length + bytes.Length > Expected)
                throw new OriginException(502, "the body is longer than its Content-Length");
            if (filling.Limits is { } limits && Expected is null)
                Account(filling, limits, bytes.Length);
            Copy(bytes.Span);
            filling.Wake();
            caughtUp = WriterMustWait(filling);
        }

        while (caughtUp is not null)
        {
            await caughtUp.WaitAsync(IdleTimeout, Abandoned);
            lock (_chunks)
                caughtUp = WriterMustWait(filling);
        }
    }

    /// <summary>The writer is done, or failed.</summary>
    public void End(Exception? failure)
    {
        var filling = _filling!;
        lock (_chunks)
        {
            filling.Ended = true;
            filling.Failure = failure
                ?? (Length < Expected ? new OriginException(502, "the body was cut short") : null);
            if (filling.Failure is null && filling.Dropped == 0)
            {
                if (Length % ChunkBytes is > 0 and var rest && _chunks[^1]!.Length > rest)
                    _chunks[^1] = _chunks[^1]![..(int)rest];
                Expected = Length;
                Volatile.Write(ref _filling, null);
            }

            filling.Wake();
        }

        filling.Limits?.Give(filling.Taken);
        filling.Kept.TrySetResult(filling.Failure is null);
    }

    /// <summary>The bytes that are there from an offset on, waiting for some if need be. Empty at the end.</summary>
    public async ValueTask<ReadOnlyMemory<byte>> ReadAsync(long offset, CancellationToken cancel)
    {
        while (Volatile.Read(ref _filling) is { } filling)
        {
            Task arrival;
            lock (_chunks)
            {
                Advance(filling, offset);
                if (offset < (long)filling.Dropped * ChunkBytes)
                    throw new OriginException(502, "the reader fell too far behind a body that is not kept");
                if (offset < Length || (filling.Ended && filling.Failure is null))
                    return At(offset);
                arrival = filling.Failure is null
                    ? filling.Changed
                    : throw filling.Failure as OriginException ?? new OriginException(502, "the body was cut short");
            }

            await arrival.WaitAsync(cancel);
        }

        return At(offset);
    }

    /// <summary>A reader leaves. A shared body goes on for the others and for the caches.</summary>
    public void Abandon()
    {
        if (!IsShared)
            _ = _filling?.Abandonment.CancelAsync();
    }

    private ReadOnlyMemory<byte> At(long offset) =>
        offset >= Length
            ? default
            : _chunks[(int)(offset / ChunkBytes)]
                .AsMemory(
                    (int)(offset % ChunkBytes),
                    (int)Math.Min(ChunkBytes - (offset % ChunkBytes), Length - offset)
                );

    private Task? WriterMustWait(Filling filling) =>
        !filling.KeepsAll && Length - filling.Furthest > MostAhead ? filling.Changed : null;

    // A body of unknown length that outgrows the limits keeps the memory that it has, as its window.
    private void Account(Filling filling, BodyLimits limits, int more)
    {
        if (filling.KeepsAll && Length + more <= limits.LargestKept && limits.TryTake(more))
            filling.Taken += more;
        else
            filling.Kept.TrySetResult(false);
    }

    private void Advance(Filling filling, long offset)
    {
        if (offset <= filling.Furthest)
            return;
        filling.Furthest = offset;
        if (filling.KeepsAll)
            return;
        while (
            filling.Dropped < _chunks.Count
            && (filling.Dropped + 1L) * ChunkBytes <= Math.Min(offset, Length) - filling.Taken
        )
            _chunks[filling.Dropped++] = null;
        filling.Wake();
    }

    private void Copy(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var used = (int)(Length % ChunkBytes);
            var count = Math.Min(bytes.Length, ChunkBytes - used);
            if (used == 0)
                _chunks.Add(
                    GC.AllocateUninitializedArray<byte>(
                        (int)Math.Min(ChunkBytes, (Expected - Length) ?? (Length == 0 ? count : ChunkBytes))
                    )
                );
            if (_chunks[^1] is { } last && last.Length < used + count)
                last.CopyTo(_chunks[^1] = new byte[Math.Min(ChunkBytes, 2 * (used + count))], 0);
            bytes[..count].CopyTo(_chunks[^1].AsSpan(used));
            bytes = bytes[count..];
            Length += count;
        }
    }

    /// <summary>What only a body on its way needs. A stored one sheds it.</summary>
    private sealed class Filling(BodyLimits? limits)
    {
        private TaskCompletionSource? _changed;

        public BodyLimits? Limits => limits;

        public TaskCompletionSource<bool> Kept { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public CancellationTokenSource Abandonment { get; } = new();

        public bool KeepsAll => limits is not null && !Kept.Task.IsCompleted;

        public Task Changed => (_changed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

        public long Taken { get; set; }

        public long Furthest { get; set; }

        public int Dropped { get; set; }

        public bool Ended { get; set; }

        public Exception? Failure { get; set; }

        public void Wake()
        {
            _changed?.SetResult();
            _changed = null;
        }
    }
}
