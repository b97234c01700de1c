using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using HierCache.Caching;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>
/// libCacheSim's binary trace: little-endian records of u32 time, u64 id, u32 size and i64 next access.
/// </summary>
internal sealed class OracleGeneral(string name, Stream stream, TraceContext context) : EntryReader(name)
{
    public const string FormatName = "oracleGeneral";
    public const int RecordBytes = 24;
    public const int KeyOffset = 4;
    public const int SizeOffset = 12;
    public const int NextAccessOffset = 16;

    private static readonly Dictionary<Field, string> Fields = new()
    {
        [Field.Key] = "id",
        [Field.Size] = "size",
        [Field.Time] = "time",
    };

    private readonly byte[] _buffer = new byte[RecordBytes * 4096];
    private int _next;
    private int _filled;
    private long _recordsBuffered;

    public override Traits Traits => Traits.Sizes | Traits.Times;

    /// <summary>
    /// The format has no signature. But a next access is either a modest number or a marker for "never", such as -1 or
    /// the largest long, and no text reads as those.
    /// </summary>
    public static bool Recognizes(ReadOnlySpan<byte> head)
    {
        for (var start = 0; start + RecordBytes <= head.Length; start += RecordBytes)
        {
            var nextAccess = BinaryPrimitives.ReadInt64LittleEndian(head[(start + NextAccessOffset)..]);
            var isPlausible = nextAccess is (>= -2 and < 1L << 44) or long.MaxValue;
            if (!isPlausible)
                return false;
        }

        return head.Length >= RecordBytes;
    }

    public override bool Read(out Entry entry)
    {
        entry = default;
        var isFirst = _recordsBuffered == 0;
        if (_next == _filled && !Fill())
            return false;
        if (isFirst)
            context.NoteFormat(FormatName, Fields);

        var record = _buffer.AsSpan(_next, RecordBytes);
        entry.Time = TimeOf(record);
        entry.Key = KeyOf(record);
        entry.Size = SizeOf(record);
        entry.Status = Entry.NoStatus;
        _next += RecordBytes;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int ReadFast(Span<Access> buffer)
    {
        var count = 0;
        var unread = _buffer.AsSpan(_next.._filled);
        while (count < buffer.Length && unread.Length >= RecordBytes)
        {
            var size = SizeOf(unread);
            if (size == 0)
                break;
            buffer[count++] = new Access(KeyOf(unread), size, TimeOf(unread));
            unread = unread[RecordBytes..];
        }

        _next += count * RecordBytes;
        return count;
    }

    public override string Describe()
    {
        var number = _recordsBuffered - ((_filled - _next) / RecordBytes);
        return $"record {number:N0} of {Name}";
    }

    private static uint TimeOf(ReadOnlySpan<byte> record) => BinaryPrimitives.ReadUInt32LittleEndian(record);

    private static ulong KeyOf(ReadOnlySpan<byte> record) =>
        BinaryPrimitives.ReadUInt64LittleEndian(record[KeyOffset..]);

    private static uint SizeOf(ReadOnlySpan<byte> record) =>
        BinaryPrimitives.ReadUInt32LittleEndian(record[SizeOffset..]);

    private bool Fill()
    {
        _next = 0;
        _filled = stream.ReadAtLeast(_buffer, _buffer.Length, throwOnEndOfStream: false);
        var (records, leftOver) = Math.DivRem(_filled, RecordBytes);
        _recordsBuffered += records;
        context.Lines += records;
        if (leftOver > 0)
        {
            var number = _recordsBuffered + 1;
            throw new BadInputException(
                $"it is cut short: record {number:N0} has {leftOver} of its {RecordBytes} bytes"
            );
        }

        return records > 0;
    }
}
