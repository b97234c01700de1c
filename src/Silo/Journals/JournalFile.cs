using System.Text.Json;
using HierCache.Proxy.Disk;
using HierCache.Proxy.Purging;

namespace HierCache.Silo.Journals;

/// <summary>
/// A header line, and then a line for each purge. It only grows, or is replaced whole by a file with another header, so
/// a reader needs no lock and reads only what is new. A last line with no end is still being written, or was torn by a
/// crash. Not thread-safe, and writers must hold a lock that all processes share.
/// </summary>
internal sealed class JournalFile(string path)
{
    private const byte LineEnd = (byte)'\n';
    private const int MaxHeaderBytes = 256;

    private JournalEntries? _entries;
    private long _length;

    /// <summary>Null if the file is missing or damaged. The journal then begins anew, which every silo logs.</summary>
    public JournalEntries? Read()
    {
        try
        {
            using var file = Open(FileAccess.Read);
            ReadHeader(file);
            ReadPurges(file);
        }
        catch (Exception error) when (error is FileNotFoundException or JsonException)
        {
            _entries = null;
        }

        return _entries;
    }

    /// <summary>The file must have been read or replaced under the same lock.</summary>
    public JournalEntries Append(Purge[] purges)
    {
        using (var file = Open(FileAccess.Write))
        {
            file.SetLength(_length);
            file.Position = _length;
            WriteLines(file, purges);
        }

        var entries = Read() ?? throw new IOException($"{path} was damaged while it was being written");
        if (entries.TrimIfFull())
            Replace(entries);
        return entries;
    }

    public void Replace(JournalEntries entries)
    {
        _entries = null;
        var temporaryPath = path + ".new";
        using (var file = PrivateFiles.Open(temporaryPath, FileMode.Create))
        {
            JsonSerializer.Serialize(file, new Header(entries.Base, entries.Start), PurgeText.Json);
            file.WriteByte(LineEnd);
            WriteLines(file, entries.Purges);
            _length = file.Position;
        }

        File.Move(temporaryPath, path, overwrite: true);
        _entries = entries;
    }

    private static void WriteLines(FileStream file, IEnumerable<Purge> purges)
    {
        using var lines = new MemoryStream();
        foreach (var purge in purges)
        {
            lines.Write(PurgeText.Write(purge));
            lines.WriteByte(LineEnd);
        }

        // A purge is acknowledged next, and copies on disk outlive a power cut.
        lines.WriteTo(file);
        file.Flush(flushToDisk: true);
    }

    private FileStream Open(FileAccess access) =>
        new(path, FileMode.Open, access, FileShare.ReadWrite | FileShare.Delete);

    private void ReadHeader(FileStream file)
    {
        var start = new byte[Math.Min(file.Length, MaxHeaderBytes)];
        file.ReadExactly(start);
        var end = Math.Max(0, Array.IndexOf(start, LineEnd));
        var header = JsonSerializer.Deserialize<Header>(start.AsSpan(0, end), PurgeText.Json)
            ?? throw new JsonException();

        var isSameFile = _entries?.Base == header.Base && _entries.Start == header.Start && _length <= file.Length;
        if (isSameFile)
            return;
        _entries = new JournalEntries(header.Base, header.Start);
        _length = end + 1;
    }

    private void ReadPurges(FileStream file)
    {
        using var added = new MemoryStream();
        file.Position = _length;
        file.CopyTo(added);

        var rest = added.GetBuffer().AsSpan(0, (int)added.Length);
        while (rest.IndexOf(LineEnd) is >= 0 and var end)
        {
            _entries!.Add(PurgeText.Read(rest[..end]));
            _length += end + 1;
            rest = rest[(end + 1)..];
        }
    }

    /// <summary>See <see cref="JournalEntries"/>. The names of the properties are its format.</summary>
    private sealed record Header(long Base, long Start);
}
