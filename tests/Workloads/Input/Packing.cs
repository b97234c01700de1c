using System.Formats.Tar;
using System.IO.Compression;
using System.Text;

namespace HierCache.Tests.Workloads.Input;

/// <summary>Makes archives in memory.</summary>
internal static class Packing
{
    /// <summary>The sample log as a rotated set, with two files that are not logs.</summary>
    public static (string Name, byte[] Bytes)[] RotatedSet =>
        [
            ("logs/access.log", Utf8(SampleLog.Lines(SampleLog.Common, 200..))),
            ("logs/README", Utf8("These are the logs of March.\nAsk before you share them.\n")),
            ("logs/nginx.pid", Utf8("4711\n")),
            ("logs/.access.log.swp", Utf8(SampleLog.Lines(SampleLog.Common, 200..))),
            ("logs/access.log.1", Utf8(SampleLog.Lines(SampleLog.Common, 100..200))),
            ("logs/old/access.log.2.gz", SampleLog.Gzip(SampleLog.Lines(SampleLog.Common, ..100))),
        ];

    public static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    public static byte[] Tar(params (string Name, byte[] Bytes)[] files)
    {
        var packed = new MemoryStream();
        using (var tar = new TarWriter(packed))
        {
            foreach (var (name, bytes) in files)
                tar.WriteEntry(
                    new GnuTarEntry(TarEntryType.RegularFile, name) { DataStream = new MemoryStream(bytes) }
                );
        }

        return packed.ToArray();
    }

    public static byte[] Zip(params (string Name, byte[] Bytes)[] files)
    {
        var packed = new MemoryStream();
        using (var zip = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach (var (name, bytes) in files)
            {
                using var entry = zip.CreateEntry(name, CompressionLevel.NoCompression).Open();
                entry.Write(bytes);
            }
        }

        return packed.ToArray();
    }

    public static byte[] WithByteChanged(byte[] bytes, int index)
    {
        byte[] changed = [.. bytes];
        changed[index] ^= 0x55;
        return changed;
    }
}
