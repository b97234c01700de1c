using HierCache.Proxy;
using HierCache.Proxy.Bodies;

namespace HierCache.Grains.Serving;

/// <summary>
/// The sending end of one body's transfer. Its reads come one at a time, but it may be disposed of during one.
/// </summary>
internal sealed class BodyLease(BodyStream stream, TimeProvider time) : IDisposable
{
    public const int PieceBytes = 4 * BodyStream.BlockBytes;

    // A call must end before Orleans ends it, however quiet the origin is.
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(5);

    private readonly Lock _gate = new();
    private readonly CancellationTokenSource _disposed = new();
    private Task<byte[]>? _reading;
    private long _lastUsed = time.GetTimestamp();

    public TimeSpan Unused => time.GetElapsedTime(Volatile.Read(ref _lastUsed));

    /// <summary>Waits a while for the first block, and adds those that are there at once.</summary>
    public async Task<BodyPiece> ReadAsync()
    {
        Volatile.Write(ref _lastUsed, time.GetTimestamp());
        await NextBlock().WaitAtMost(MaxWait, time);

        var blocks = new List<byte[]>();
        while (blocks.Count < PieceBytes / BodyStream.BlockBytes && NextBlock() is { IsCompleted: true } reading)
        {
            // The source has logged its failure, and the receiver reports what it means for its client.
            if (!reading.IsCompletedSuccessfully)
                return new BodyPiece([.. blocks], reading.IsCanceled ? PieceState.Lost : PieceState.Broken);

            var block = await reading;
            if (block.Length == 0)
                return new BodyPiece([.. blocks], PieceState.Last);
            blocks.Add(block);
            lock (_gate)
                _reading = null;
        }

        return new BodyPiece([.. blocks], PieceState.More);
    }

    public void Dispose()
    {
        _disposed.Cancel();

        // The stream's memory must outlast a read that is under way.
        lock (_gate)
            (_reading ?? Task.CompletedTask).ContinueWith(_ => stream.Dispose(), TaskScheduler.Default);
    }

    private Task<byte[]> NextBlock()
    {
        lock (_gate)
        {
            _reading ??= ReadBlockAsync();
            return _reading;
        }
    }

    private async Task<byte[]> ReadBlockAsync()
    {
        _disposed.Token.ThrowIfCancellationRequested();
        var block = GC.AllocateUninitializedArray<byte>(BodyStream.BlockBytes);
        var count = await stream.ReadAsync(block, _disposed.Token).ConfigureAwait(false);
        return count == block.Length ? block : block[..count];
    }
}
