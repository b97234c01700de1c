namespace HierCache.Workloads;

/// <summary>What a recorded workload knows beside its requests.</summary>
internal sealed record Recording(Traits Traits, IReadOnlyList<string> Sites, InputSummary Input);

/// <summary>
/// A workload held in memory, so that many replays share one parse. Any number of threads may read it.
/// </summary>
internal sealed record RecordedSource(IReadOnlyList<PackedAccesses> Chunks, Recording Recording) : Source
{
    /// <summary>A chunk unpacks to 5 MiB, which suits one message to a silo.</summary>
    private const int ChunkLength = 1 << 17;

    private readonly Lazy<WorkloadTotals> _totals = new(() =>
        WorkloadTotals.Measure(new Reader(Chunks, Recording), withBytes: true, CancellationToken.None)
    );

    public long Length => Chunks.Sum(chunk => (long)chunk.Length);

    public override Traits PeekTraits() => Recording.Traits;

    /// <summary>Of the first <c>limit</c> requests, records those that <c>keep</c> accepts, or all.</summary>
    public static RecordedSource Record(
        AccessReader reader,
        Func<Access, bool>? keep,
        long limit,
        CancellationToken cancel
    )
    {
        var chunks = new List<PackedAccesses>();
        var chunk = GC.AllocateUninitializedArray<Access>(ChunkLength);
        var filled = 0;
        var remaining = limit;
        while (remaining > 0)
        {
            var free = chunk.AsSpan(filled, (int)Math.Min(remaining, ChunkLength - filled));
            var count = reader.Read(free);
            if (count == 0)
                break;

            cancel.ThrowIfCancellationRequested();
            remaining -= count;
            filled += keep is null ? count : FilterInPlace(free[..count], keep);
            if (filled == ChunkLength)
            {
                chunks.Add(new PackedAccesses(chunk));
                filled = 0;
            }
        }

        if (filled > 0)
            chunks.Add(new PackedAccesses(chunk.AsSpan(0, filled)));
        return new RecordedSource(chunks, new Recording(reader.Traits, reader.Sites, reader.Input));
    }

    public override AccessReader Open(SourceContext context) => new Reader(Chunks, Recording);

    public override WorkloadTotals? Totals(ulong seed) => _totals.Value;

    /// <summary>Moves the accepted requests to the front, and returns their number.</summary>
    private static int FilterInPlace(Span<Access> accesses, Func<Access, bool> keep)
    {
        var kept = 0;
        foreach (var access in accesses)
        {
            if (keep(access))
                accesses[kept++] = access;
        }

        return kept;
    }

    private sealed class Reader(IReadOnlyList<PackedAccesses> chunks, Recording recording) : AccessReader
    {
        private int _chunk;
        private int _offset;

        public override Traits Traits => recording.Traits;

        public override double? Progress => (double)_chunk / chunks.Count;

        public override IReadOnlyList<string> Sites => recording.Sites;

        public override InputSummary Input => recording.Input;

        public override int Read(Span<Access> buffer)
        {
            if (_chunk == chunks.Count)
                return 0;

            var chunk = chunks[_chunk];
            var count = Math.Min(buffer.Length, chunk.Length - _offset);
            chunk.CopyTo(_offset, buffer[..count]);
            _offset += count;
            if (_offset == chunk.Length)
                (_chunk, _offset) = (_chunk + 1, 0);
            return count;
        }

        public override void Dispose() { }
    }
}
