using System.Formats.Tar;
using System.IO.Compression;
using HierCache.Caching;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Copies the members of an archive to a temporary file, and checks that each is whole.</summary>
internal sealed class Unpacker(TraceFile archive, FileContent content, FileStream store)
{
    private readonly List<TraceFile> _members = [];

    /// <summary>The members that are neither empty nor hidden, by name. They last as long as the process.</summary>
    public static List<TraceFile> Unpack(TraceFile archive)
    {
        var store = TemporaryFile.Create();
        try
        {
            var members = Unpack(archive, store);
            if (members.Count == 0)
                throw new BadInputException($"{archive.Name}: the archive has no file with anything in it");
            return [.. members.OrderBy(member => member.Name, StringComparer.Ordinal)];
        }
        catch
        {
            store.Dispose();
            throw;
        }
    }

    private static List<TraceFile> Unpack(TraceFile archive, FileStream store)
    {
        try
        {
            using var content = FileContent.Open(archive);
            var members = new Unpacker(archive, content, store).ReadMembers();
            return [.. members.SelectMany(file => Archives.NeedsUnpacking(file) ? Unpack(file, store) : [file])];
        }
        catch (Exception error) when (FileContent.IsDamage(error) || error is FormatException or OverflowException)
        {
            throw FileContent.Damaged(archive);
        }
        catch (Exception error) when (error is IOException or NotSupportedException)
        {
            throw new BadInputException($"{archive.Name}: cannot unpack it in {Path.GetTempPath()}: {error.Message}");
        }
    }

    // Such as the files in which macOS keeps each file's attributes.
    private static bool IsHidden(string name) => name.Split('/').Any(part => part is ['.', _, ..] and not "..");

    private List<TraceFile> ReadMembers()
    {
        var stream = content.Decompress();
        if (Archives.IsTar(stream.Head))
            ReadTar(stream);
        else if (Archives.IsZip(stream.Head))
            ReadZip(content.Seekable());
        else
            _members.Add(archive with { Member = new ArchiveMember(stream, store, content.Layers) });
        return _members;
    }

    private void ReadTar(Stream stream)
    {
        content.CountLayer("tar");
        using var tar = new TarReader(stream, leaveOpen: true);
        while (tar.GetNextEntry() is { } entry)
        {
            var isFile = entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile;
            if (isFile && entry.DataStream is { } data && !IsHidden(entry.Name))
                Add(entry.Name, data, entry.Length);
        }

        // A header that was wiped looks like the end. Reading on also reaches the checksum of a compressed archive.
        using var rest = new CompressedInput(stream);
        if (rest.SkipPadding())
            throw new InvalidDataException("There is data after the end of the archive.");
    }

    private void ReadZip(Stream stream)
    {
        content.CountLayer("zip");
        using var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        foreach (var entry in zip.Entries.Where(entry => entry.Length > 0 && !IsHidden(entry.FullName)))
        {
            using var data = OpenEntry(entry);
            var member = Add(entry.FullName, data, entry.Length);
            if (member.Checksum != entry.Crc32)
                throw new InvalidDataException("A member has the wrong checksum.");
        }
    }

    private Stream OpenEntry(ZipArchiveEntry entry)
    {
        const string Advice = "Unpack the archive, and give the folder";
        if (entry.IsEncrypted)
            throw new BadInputException($"{archive.Name}: {entry.FullName} is encrypted. {Advice}");

        try
        {
            return entry.Open();
        }
        catch (InvalidDataException error)
        {
            // The message says whether the header is damaged or the method of compression is unknown.
            throw new BadInputException($"{archive.Name}: cannot read {entry.FullName}: {error.Message} {Advice}");
        }
    }

    private ArchiveMember Add(string name, Stream data, long length)
    {
        var member = new ArchiveMember(data, store, content.Layers);
        if (member.Length != length)
            throw new EndOfStreamException();
        if (length > 0)
            _members.Add(archive with { Name = $"{archive.Name}/{name}", Member = member });
        return member;
    }
}
