using System.Collections.Concurrent;

namespace HierCache.Simulation.Replay;

/// <summary>Parses or generates on a second thread, a few batches ahead of the caches.</summary>
internal static class ReadAhead
{
    private const int Depth = 4;

    /// <summary>Each batch is valid until the next is taken.</summary>
    public static IEnumerable<Batch> Batches(BatchReader reader, int batchSize, CancellationToken cancel)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var ready = new BlockingCollection<Batch>(Depth);
        var stopToken = stop.Token;
        var reading = Task.Factory.StartNew(
            () => Fill(reader, batchSize, ready, stopToken),
            TaskCreationOptions.LongRunning
        );
        try
        {
            foreach (var batch in ready.GetConsumingEnumerable(cancel))
                yield return batch;

            // Rethrows the reader's error, if it had one.
            reading.GetAwaiter().GetResult();
        }
        finally
        {
            // The reader may be stuck on a pipe, so nobody waits for it.
            stop.Cancel();
        }
    }

    private static void Fill(BatchReader reader, int batchSize, BlockingCollection<Batch> ready, CancellationToken stop)
    {
        // One buffer is being filled and one replayed, beside those that wait.
        var buffers = new BufferRing(Depth + 2);
        try
        {
            while (reader.Read(buffers.Next(batchSize)) is { } batch)
                ready.Add(batch, stop);
        }
        finally
        {
            ready.CompleteAdding();
        }
    }
}
