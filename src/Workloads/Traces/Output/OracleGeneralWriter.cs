using System.Buffers.Binary;
using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Workloads.Traces.Formats;

namespace HierCache.Workloads.Traces.Output;

/// <summary>
/// Writes <see cref="OracleGeneral"/> records. Each names its object's next access, so they wait in a temporary file
/// until a backward pass fills that in.
/// </summary>
internal sealed class OracleGeneralWriter(OutputFile file, Stream stream) : TraceWriter(file, stream)
{
    private const int RecordBytes = OracleGeneral.RecordBytes;
    private const long NeverAgain = -1;

    private readonly FileStream _records = new(
        Path.GetTempFileName(),
        FileMode.Open,
        FileAccess.ReadWrite,
        FileShare.None,
        bufferSize: 1 << 16,
        FileOptions.DeleteOnClose
    );

    protected override void WriteRecord(in Request request)
    {
        if (request.Size > uint.MaxValue || request.Time > uint.MaxValue)
        {
            throw new BadInputException(
                $"{OracleGeneral.FormatName} holds sizes and times below 2^32, and the workload has a larger one. "
                    + "Write CSV instead"
            );
        }

        Span<byte> record = stackalloc byte[RecordBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(record, (uint)request.Time);
        BinaryPrimitives.WriteUInt64LittleEndian(record[OracleGeneral.KeyOffset..], request.Key);
        BinaryPrimitives.WriteUInt32LittleEndian(record[OracleGeneral.SizeOffset..], (uint)request.Size);
        _records.Write(record);
    }

    public override void Commit()
    {
        FillInNextAccesses();
        _records.Position = 0;
        _records.CopyTo(Stream);
        base.Commit();
    }

    public override void Dispose()
    {
        _records.Dispose();
        base.Dispose();
    }

    private void FillInNextAccesses()
    {
        // For each object, the number of its earliest request so far. libCacheSim numbers from 1, so 0 is none.
        var nextAccesses = new KeyTable<long>();
        var buffer = new byte[RecordBytes * 8192];
        for (var end = _records.Length; end > 0; end -= buffer.Length)
        {
            var start = Math.Max(0, end - buffer.Length);
            var block = buffer.AsSpan(0, (int)(end - start));
            _records.Position = start;
            _records.ReadExactly(block);
            for (var offset = block.Length - RecordBytes; offset >= 0; offset -= RecordBytes)
            {
                var record = block[offset..];
                var key = BinaryPrimitives.ReadUInt64LittleEndian(record[OracleGeneral.KeyOffset..]);
                ref var nextAccess = ref nextAccesses[nextAccesses.FindOrAdd(key)];
                var written = nextAccess == 0 ? NeverAgain : nextAccess;
                BinaryPrimitives.WriteInt64LittleEndian(record[OracleGeneral.NextAccessOffset..], written);
                nextAccess = ((start + offset) / RecordBytes) + 1;
            }

            _records.Position = start;
            _records.Write(block);
        }
    }
}
