using System.Text;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Tells text from binary data and undoes wide encodings, going by the first bytes.</summary>
internal static class Decoding
{
    public const int HeadBytes = 64 * 1024;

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
}
