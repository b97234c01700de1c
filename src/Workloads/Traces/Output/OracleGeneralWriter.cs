using System.Buffers.Binary;
using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Workloads.Traces.Formats;

namespace HierCache.Workloads.Traces.Output;

/// <summary>A record names its object's next access, so records wait in a temporary file until a backward pass fills that in.</summary>
internal sealed class OracleGeneralWriter(OutputFile file, Stream stream) : TraceWriter(file, stream)
{
    private const int RecordBytes = OracleGeneral.RecordBytes;

    private readonly FileStream _records = new(
        Path.GetTempFileName(),
        FileMode.Open,
        FileAccess.ReadWrite,
        FileShare.None,
        1 << 16,
        FileOptions.DeleteOnClose
    );

    public override void Write(in Request request)
    {
        if (request.Size > uint.MaxValue || request.Time > uint.MaxValue)
            throw new BadInputException(
                $"{OracleGeneral.FormatName} holds sizes and times below 2^32, and the workload has a larger one. Write CSV instead"
            );
        Span<byte> record = stackalloc byte[RecordBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(record, (uint)request.Time);
        BinaryPrimitives.WriteUInt64LittleEndian(record[4..], request.Key);
        BinaryPrimitives.WriteUInt32LittleEndian(record[12..], (uint)request.Size);
        _records.Write(record);
    }

    // libCacheSim numbers requests from 1, and writes -1 for "never again".
    public override void Commit()
    {
        var next = new KeyTable<long>();
        var buffer = new byte[RecordBytes * 8192];
        for (var end = _records.Length; end > 0; end -= buffer.Length)
        {
            var start = _records.Position = Math.Max(0, end - buffer.Length);
            var block = buffer.AsSpan(0, (int)(end - start));
            _records.ReadExactly(block);
            for (var at = block.Length - RecordBytes; at >= 0; at -= RecordBytes)
            {
                ref var later = ref next[next.FindOrAdd(BinaryPrimitives.ReadUInt64LittleEndian(block[(at + 4)..]))];
                BinaryPrimitives.WriteInt64LittleEndian(block[(at + 16)..], later == 0 ? -1 : later);
                later = ((start + at) / RecordBytes) + 1;
            }

            _records.Position = start;
            _records.Write(block);
        }

        _records.Position = 0;
        _records.CopyTo(Stream);
        base.Commit();
    }

    public override void Dispose()
    {
        _records.Dispose();
        base.Dispose();
    }
}
