using System.Buffers.Binary;
using HierCache.Caching;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>libCacheSim's binary trace: little-endian records of u32 time, u64 id, u32 size and i64 next access.</summary>
internal sealed class OracleGeneral(string name, Stream stream, TraceContext context) : EntryReader(name)
{
    public const string FormatName = "oracleGeneral";
    public const int RecordBytes = 24;

    private readonly byte[] _buffer = new byte[RecordBytes * 4096];
    private int _next;
    private int _filled;
    private long _records;

    public override Traits Traits => Traits.Sizes | Traits.Times;

    /// <summary>The format has no signature. But a next access is -1, the largest number or a modest one, and no text reads as those.</summary>
    public static bool Recognizes(ReadOnlySpan<byte> head)
    {
        for (var at = 0; at + RecordBytes <= head.Length; at += RecordBytes)
        {
            if (
                BinaryPrimitives.ReadInt64LittleEndian(head[(at + 16)..])
                is not ((>= -2 and < 1L << 44) or long.MaxValue)
            )
                return false;
        }

        return head.Length >= RecordBytes;
    }

    public override bool Read(out Entry entry)
    {
        entry = default;
        if (_next == _filled && !Fill())
            return false;

        var record = _buffer.AsSpan(_next, RecordBytes);
        entry.Time = BinaryPrimitives.ReadUInt32LittleEndian(record);
        entry.Key = BinaryPrimitives.ReadUInt64LittleEndian(record[4..]);
        entry.Size = BinaryPrimitives.ReadUInt32LittleEndian(record[12..]);
        entry.Status = Entry.NoStatus;
        _next += RecordBytes;
        return true;
    }

    public override int ReadPlain(Span<Access> buffer)
    {
        var count = 0;
        for (
            var records = _buffer.AsSpan(_next.._filled);
            count < buffer.Length && records.Length >= RecordBytes;
            records = records[RecordBytes..]
        )
        {
            if (BinaryPrimitives.ReadUInt32LittleEndian(records[12..]) is not (> 0 and var size))
                break;
            buffer[count++] = new Access(
                BinaryPrimitives.ReadUInt64LittleEndian(records[4..]),
                size,
                BinaryPrimitives.ReadUInt32LittleEndian(records)
            );
        }

        _next += count * RecordBytes;
        return count;
    }

    public override string Describe() => $"record {_records - ((_filled - _next) / RecordBytes):N0} of {Name}";

    private bool Fill()
    {
        _next = 0;
        _filled = stream.ReadAtLeast(_buffer, _buffer.Length, throwOnEndOfStream: false);
        _records += _filled / RecordBytes;
        context.Lines += _filled / RecordBytes;
        return _filled % RecordBytes == 0
            ? _filled > 0
            : throw new BadInputException(
                $"it is cut short: record {_records + 1:N0} has {_filled % RecordBytes} of its {RecordBytes} bytes"
            );
    }
}
