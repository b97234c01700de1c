namespace HierCache.Workloads;

/// <summary>What a recorded workload knows beside its requests.</summary>
internal sealed record Recording(Traits Traits, IReadOnlyList<string> Sites, InputSummary Input);

/// <summary>A workload held in memory, at 32 bytes a request, so that many replays share one parse. Any number of threads may read it.</summary>
internal sealed record RecordedSource(IReadOnlyList<ReadOnlyMemory<Access>> Chunks, Recording Recording) : Source
{
    /// <summary>A chunk is 4 MiB, which suits one message to a silo.</summary>
    private const int ChunkLength = 1 << 17;

    private readonly Lazy<WorkloadTotals> _totals = new(() =>
        WorkloadTotals.Take(new Reader(Chunks, Recording), withBytes: true, CancellationToken.None)
    );

    public long Length => Chunks.Sum(chunk => (long)chunk.Length);

    /// <summary>Of the first <c>limit</c> requests, keeps those that pass the filter, or all.</summary>
    public static RecordedSource Record(
        AccessReader reader,
        Func<Access, bool>? keep,
        long limit,
        CancellationToken cancel
    )
    {
        var chunks = new List<ReadOnlyMemory<Access>>();
        var chunk = GC.AllocateUninitializedArray<Access>(ChunkLength);
        var filled = 0;
        for (
            int count;
            limit > 0 && (count = reader.Read(chunk.AsSpan(filled, (int)Math.Min(limit, ChunkLength - filled)))) > 0;
            limit -= count
        )
        {
            cancel.ThrowIfCancellationRequested();
            if (keep is null)
                filled += count;
            foreach (var access in keep is null ? [] : chunk.AsSpan(filled, count))
            {
                if (keep!(access))
                    chunk[filled++] = access;
            }

            if (filled == ChunkLength)
            {
                chunks.Add(chunk);
                chunk = GC.AllocateUninitializedArray<Access>(ChunkLength);
                filled = 0;
            }
        }

        return new RecordedSource(
            filled == 0 ? chunks : [.. chunks, chunk.AsMemory(0, filled)],
            new Recording(reader.Traits, reader.Sites, reader.Input)
        );
    }

    public override AccessReader Open(SourceContext context) => new Reader(Chunks, Recording);

    public override WorkloadTotals? Totals(ulong seed) => _totals.Value;

    private sealed class Reader(IReadOnlyList<ReadOnlyMemory<Access>> chunks, Recording recording) : AccessReader
    {
        private ReadOnlyMemory<Access> _rest;
        private int _next;

        public override Traits Traits => recording.Traits;

        public override double? Progress => (double)_next / chunks.Count;

        public override IReadOnlyList<string> Sites => recording.Sites;

        public override InputSummary Input => recording.Input;

        public override int Read(Span<Access> buffer)
        {
            if (_rest.IsEmpty && _next < chunks.Count)
                _rest = chunks[_next++];
            var count = Math.Min(buffer.Length, _rest.Length);
            _rest.Span[..count].CopyTo(buffer);
            _rest = _rest[count..];
            return count;
        }

        public override void Dispose() { }
    }
}
