using System.Buffers.Binary;
using System.IO.Hashing;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Disk;

/// <summary>
/// What follows the body in a copy's file: the head, the body's length and hash, and a checksum of those three. The
/// checksum is seeded with the copy's id, so that no file can pass for another. Being last, it can be renewed alone.
/// </summary>
internal readonly record struct CopyTrailer(ArraySegment<byte> Head, long BodyLength, ulong BodyHash)
{
    public const int BytesBesideHead = 3 * sizeof(long);

    // Enough for most trailers in one read.
    private const int UsualBytes = 1024;
    private const int MaxBytes = 4 << 20;

    /// <exception cref="InvalidDataException">It is damaged.</exception>
    public static CopyTrailer Read(IOpenFile file, long id)
    {
        var fileLength = file.Length;
        Require(fileLength >= BytesBesideHead);
        var end = ReadEnd(file, fileLength, (int)Math.Min(fileLength, UsualBytes));
        var bodyLength = BinaryPrimitives.ReadInt64LittleEndian(end.AsSpan(^24..));
        var length = fileLength - bodyLength;
        Require(bodyLength >= 0 && length is >= BytesBesideHead and <= MaxBytes);
        if (length > end.Length)
            end = ReadEnd(file, fileLength, (int)length);

        var trailer = new ArraySegment<byte>(end)[^(int)length..];
        var bodyHash = BinaryPrimitives.ReadUInt64LittleEndian(trailer[^16..]);
        var checksum = BinaryPrimitives.ReadUInt64LittleEndian(trailer[^8..]);
        Require(checksum == XxHash3.HashToUInt64(trailer[..^8], seed: id));
        return new CopyTrailer(trailer[..^BytesBesideHead], bodyLength, bodyHash);
    }

    public static void Require(bool isIntact)
    {
        if (!isIntact)
            throw new InvalidDataException("it does not match its checksum");
    }

    public ResponseHead ParseHead()
    {
        using var reader = new BinaryReader(new MemoryStream(Head.Array!, Head.Offset, Head.Count));
        return HeadFormat.Read(reader);
    }

    public byte[] Encode(long id)
    {
        var trailer = new byte[Head.Count + BytesBesideHead];
        Head.CopyTo(trailer);
        BinaryPrimitives.WriteInt64LittleEndian(trailer.AsSpan(^24..), BodyLength);
        BinaryPrimitives.WriteUInt64LittleEndian(trailer.AsSpan(^16..), BodyHash);
        var checksum = XxHash3.HashToUInt64(trailer.AsSpan(..^8), seed: id);
        BinaryPrimitives.WriteUInt64LittleEndian(trailer.AsSpan(^8..), checksum);
        return trailer;
    }

    private static byte[] ReadEnd(IOpenFile file, long fileLength, int count)
    {
        var end = GC.AllocateUninitializedArray<byte>(count);
        Require(file.Read(end, fileLength - count) == count);
        return end;
    }
}
