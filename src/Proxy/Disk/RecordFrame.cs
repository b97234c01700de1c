using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;

namespace HierCache.Proxy.Disk;

/// <summary>What precedes each record in an index file: a marker, the record's whole length, and a checksum.</summary>
internal static class RecordFrame
{
    public const int HeaderBytes = 14;
    public const int MaxBytes = ushort.MaxValue;

    private const int LengthAt = 4;
    private const int ChecksumAt = 6;

    /// <summary>
    /// After damage, a reader goes on at the next one. No text has 0xFF, so no URL can forge a record.
    /// </summary>
    public static ReadOnlySpan<byte> Marker => [0xFF, (byte)'H', (byte)'C', (byte)'1'];

    public static int BytesOf(IndexRecord record) => HeaderBytes + Binary.Encode(record.Write).Length;

    public static void Write(IndexRecord record, IBufferWriter<byte> output)
    {
        var content = Binary.Encode(record.Write);
        Span<byte> header = stackalloc byte[HeaderBytes];
        Marker.CopyTo(header);
        BinaryPrimitives.WriteUInt16LittleEndian(header[LengthAt..], checked((ushort)(HeaderBytes + content.Length)));
        BinaryPrimitives.WriteUInt64LittleEndian(header[ChecksumAt..], XxHash3.HashToUInt64(content));
        output.Write(header);
        output.Write(content);
    }

    /// <summary>The length of the record with which these bytes begin. Null unless it is whole and intact.</summary>
    public static int? Measure(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < HeaderBytes || !bytes.StartsWith(Marker))
            return null;
        var length = BinaryPrimitives.ReadUInt16LittleEndian(bytes[LengthAt..]);
        if (length <= HeaderBytes || length > bytes.Length)
            return null;
        var checksum = BinaryPrimitives.ReadUInt64LittleEndian(bytes[ChecksumAt..]);
        return checksum == XxHash3.HashToUInt64(bytes[HeaderBytes..length]) ? length : null;
    }
}
