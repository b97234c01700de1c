using SharpCompress.Compressors;
using SharpCompress.Compressors.BZip2;
using SharpCompress.Compressors.Xz;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace HierCache.Workloads.Traces.Input;

/// <summary>A kind of compression. Each has its own method, so its library loads only if needed.</summary>
internal sealed record Compression(string Name, Func<Stream, Stream> Open)
{
    public static Compression? Of(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0x1F, 0x8B, 0x08, ..] => new("gzip", packed => new GzipMembers(packed)),

            // A frame, or the skippable frame that parallel zstd writes first.
            [0x28, 0xB5, 0x2F, 0xFD, ..] or [0x50, 0x2A, 0x4D, 0x18, ..] => new("zstd", packed => Zstd(packed)),

            // A block, or the end of an empty stream.
            [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..]
            or [(byte)'B', (byte)'Z', (byte)'h', _, 0x17, 0x72, ..] => new("bzip2", Bzip2),
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => new("xz", Xz),
            _ => null,
        };

    private static DecompressionStream Zstd(Stream packed)
    {
        var stream = new DecompressionStream(packed, checkEndOfStream: true, leaveOpen: false);

        // Published traces are often packed with --long, past the default limit on the window.
        stream.SetParameter(ZSTD_dParameter.ZSTD_d_windowLogMax, 31);
        return stream;
    }

    private static JoinedStreams Bzip2(Stream packed) =>
        new(packed, input =>
            BZip2Stream.Create(input, CompressionMode.Decompress, decompressConcatenated: false, leaveOpen: true)
        );

    private static JoinedStreams Xz(Stream packed) => new(packed, input => new XZStream(input));
}
