using System.Collections.Concurrent;
using System.Text;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Puts the members of tar and zip archives in their place.</summary>
internal static class Archives
{
    // A command opens its trace several times, and a sweep once for each cell, but an archive is unpacked once.
    private static readonly ConcurrentDictionary<Identity, Lazy<List<TraceFile>>> Unpacked = [];

    /// <summary>The members of an archive, and of any archives in it. For another file, the file itself.</summary>
    public static IReadOnlyList<TraceFile> FilesOf(TraceFile file)
    {
        // Archives inside archives were unpacked with the outermost.
        if (file.Member is not null)
            return [file];

        var identity = Identity.Of(file);
        if (!Unpacked.ContainsKey(identity) && !NeedsUnpacking(file))
            return [file];
        return Unpacked.GetOrAdd(identity, _ => new(() => Unpacker.Unpack(file with { IsPeek = false }))).Value;
    }

    public static bool IsTar(ReadOnlySpan<byte> head)
    {
        // POSIX ends the signature with a NUL, and GNU with two spaces and a NUL.
        const int SignatureOffset = 257;
        var signature = head[Math.Min(SignatureOffset, head.Length)..];
        return signature.StartsWith("ustar\0"u8) || signature.StartsWith("ustar  \0"u8) || HasTarChecksum(head);
    }

    public static bool IsZip(ReadOnlySpan<byte> head) => head.StartsWith("PK\x03\x04"u8) && !IsSpreadsheet(head);

    /// <summary>Null unless the file is packed in a way that is known and not read.</summary>
    public static string? WhyUnreadable(ReadOnlySpan<byte> head)
    {
        if (IsSpreadsheet(head))
            return "it is a spreadsheet or another office document; save the table as CSV";

        var packer = head switch
        {
            [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => "7z",
            [(byte)'R', (byte)'a', (byte)'r', (byte)'!', 0x1A, ..] => "rar",
            [0x04, 0x22, 0x4D, 0x18, ..] => "lz4",
            _ => null,
        };
        return packer is null ? null : $"it is packed with {packer}; unpack it, and give the file or folder";
    }

    /// <summary>Looks at the file's first bytes, and leaves them for its next reader.</summary>
    public static bool NeedsUnpacking(TraceFile file)
    {
        try
        {
            using var content = FileContent.Open(file with { IsPeek = true });
            var head = content.Decompress().Head;

            // Parquet is read from its end, so a peek at a pipe of it would keep all of it in memory.
            var isPipedParquet = file.IsOneShot && head.StartsWith(ParquetRows.Signature);
            return IsTar(head) || IsZip(head) || isPipedParquet;
        }
        catch (Exception error) when (FileContent.IsDamage(error))
        {
            throw FileContent.Damaged(file);
        }
    }

    // Version 7 has no signature. A header's checksum is in octal, and is made with spaces in its own place.
    private static bool HasTarChecksum(ReadOnlySpan<byte> head)
    {
        const int HeaderBytes = 512;
        var field = 148..156;
        if (head.Length < HeaderBytes)
            return false;

        var header = head[..HeaderBytes].ToArray();
        header.AsSpan(field).Fill((byte)' ');
        var checksum = Convert.ToString(header.Sum(next => next), toBase: 8);
        var written = head[field].TrimStart(" 0"u8).TrimEnd(" \0"u8);
        return Ascii.Equals(written, checksum);
    }

    private static bool IsSpreadsheet(ReadOnlySpan<byte> head)
    {
        if (!head.StartsWith("PK\x03\x04"u8))
            return false;
        return head.IndexOf("[Content_Types].xml"u8) >= 0 || head.IndexOf("mimetypeapplication/vnd.oasis"u8) >= 0;
    }

    /// <summary>Differs if the file has changed. A pipe has one content, however often it is written to.</summary>
    private sealed record Identity(string Name, string Path, long Length, DateTime Written)
    {
        public static Identity Of(TraceFile file) =>
            new(file.Name, file.Path, file.Length, file.IsOneShot ? default : File.GetLastWriteTimeUtc(file.Path));
    }
}
