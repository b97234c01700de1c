using System.IO.Compression;
using System.Text;
using HierCache.Caching;
using ZstdSharp;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Undoes compression and wide encodings, going by the first bytes and never by the file's name.</summary>
internal static class Decoding
{
    public const int HeadBytes = 64 * 1024;

    private const string Zip = "zip (or a spreadsheet, which must be saved as CSV)";

    public static PeekStream Decompress(PeekStream raw) =>
        raw.Head switch
        {
            [0x1F, 0x8B, 0x08, ..] => new PeekStream(new GZipStream(raw, CompressionMode.Decompress), HeadBytes),

            // A frame, or the skippable frame that parallel zstd writes first.
            [0x28, 0xB5, 0x2F, 0xFD, ..] or [0x50, 0x2A, 0x4D, 0x18, ..] => new PeekStream(Zstd(raw), HeadBytes),
            [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => throw Unsupported("bzip2", "bzcat"),
            [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => throw Unsupported("xz", "xzcat"),
            [(byte)'P', (byte)'K', 3, 4, ..] => throw Unsupported(Zip, "unzip -p"),
            _ => raw,
        };

    public static bool IsCorruption(Exception error) =>
        error is InvalidDataException or EndOfStreamException or ZstdException;

    /// <summary>
    /// UTF-16 and UTF-32 become UTF-8. All else stays as it is: keys are hashed as bytes, so a legacy code page
    /// tells URLs apart just as well.
    /// </summary>
    public static PeekStream ToNarrowText(PeekStream stream) =>
        WideEncoding(stream.Head) is { } encoding
            ? new PeekStream(Encoding.CreateTranscodingStream(stream, encoding, Encoding.UTF8), HeadBytes)
            : stream;

    public static bool IsText(ReadOnlySpan<byte> head)
    {
        // Runs of NUL are what a crash leaves in a log, so a few control bytes do not make a file binary.
        var controlBytes = 0;
        foreach (var value in head)
        {
            if (value is < (byte)'\t' or (> (byte)'\r' and < 26))
                controlBytes++;
        }

        if (controlBytes <= head.Length / 50)
            return true;

        // Nor do many, if the file has lines and begins as text.
        var beginning = head[..Math.Min(head.Length, 48)];
        return head.Count((byte)'\n') >= 2 && !beginning.ContainsAnyInRange((byte)0, (byte)8);
    }

    // By the byte-order mark, or else by the zero byte that UTF-16 gives each ASCII character.
    private static Encoding? WideEncoding(ReadOnlySpan<byte> head) =>
        head switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [> 8, 0, > 8, 0, > 8, 0, > 8, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, > 8, 0, > 8, 0, > 8, 0, > 8, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    private static DecompressionStream Zstd(Stream raw)
    {
        var stream = new DecompressionStream(raw, checkEndOfStream: true, leaveOpen: false);

        // Published traces are often packed with --long, past the default limit on the window.
        stream.SetParameter(ZstdSharp.Unsafe.ZSTD_dParameter.ZSTD_d_windowLogMax, 31);
        return stream;
    }

    private static BadInputException Unsupported(string kind, string tool) =>
        new(
            $"it is packed with {kind}; gzip and zstd are read directly. "
                + $"Pipe it in: {tool} FILE | hiercache run --trace -"
        );
}
