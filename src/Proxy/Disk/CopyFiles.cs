using System.Globalization;
using System.IO.Enumeration;
using System.IO.Hashing;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Messages;
using Microsoft.Win32.SafeHandles;

namespace HierCache.Proxy.Disk;

/// <summary>
/// One cache's copies, a file each: the body, and a <see cref="CopyTrailer"/>. A file is named by a number that the
/// cache gives it, never by a URL. Calls block, and throw what the file system throws. Tests override them to
/// make a disk slow or full.
/// </summary>
internal class CopyFiles(string folder)
{
    public const int Folders = 64;

    private const string IdFormat = "x16";

    [ThreadStatic]
    private static XxHash3? Hasher;

    public string Folder => folder;

    /// <summary>Null if too many bodies are in memory already.</summary>
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    public virtual Response? Read(long id, BodyMemory memory)
    {
        using var file = OpenToRead(id);
        return Read(file, id, memory);
    }

    /// <summary>The one call that never blocks. Null if it would have to, or if anything is wrong.</summary>
    public virtual Response? TryReadCached(long id, BodyMemory memory)
    {
        using var file = CachedFile.TryOpen(PathOf(id));
        try
        {
            return file is null ? null : Read(file, id, memory);
        }
        catch (InvalidDataException)
        {
            // Most likely a part is not in the page cache. If it is damaged, the read from the disk reports that.
            return null;
        }
    }

    public virtual ResponseHead ReadHead(long id)
    {
        using var file = OpenToRead(id);
        return CopyTrailer.Read(file, id).ParseHead();
    }

    /// <summary>
    /// Writes a copy in place of another, if there is one. A body that has not changed is not written again, which
    /// spares an SSD. Returns the bytes that it wrote.
    /// </summary>
    public virtual long Write(long id, byte[] head, Body body, long? replacedId)
    {
        var trailer = new CopyTrailer(head, body.Length, HashOf(body));
        var reusesBody = replacedId is { } replaced && TryReuse(replaced, id, trailer);
        using var file = reusesBody ? PrivateFiles.Open(PathOf(id), FileMode.Open) : Create(id);
        if (reusesBody)
            file.SetLength(body.Length);
        else
            WriteBody(file.SafeFileHandle, body);

        var end = trailer.Encode(id);
        RandomAccess.Write(file.SafeFileHandle, end, body.Length);
        return end.Length + (reusesBody ? 0 : body.Length);
    }

    public virtual void Delete(long id)
    {
        try
        {
            File.Delete(PathOf(id));
        }
        catch (DirectoryNotFoundException)
        {
            // It has gone with its folder.
        }
    }

    /// <summary>
    /// Deletes the files that a crash left out of the index. It sorts the ids, and returns how many went.
    /// </summary>
    public int DeleteAllBut(long[] ids, long before)
    {
        Array.Sort(ids);
        var options = new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.None };
        var names = new FileSystemEnumerable<long?>(folder, (ref entry) => IdOf(entry.FileName), options);
        var orphans = names.OfType<long>().Where(id => id < before && Array.BinarySearch(ids, id) < 0).ToList();
        orphans.ForEach(Delete);
        return orphans.Count;
    }

    public string PathOf(long id) =>
        Path.Join(
            folder,
            (id % Folders).ToString("x2", CultureInfo.InvariantCulture),
            id.ToString(IdFormat, CultureInfo.InvariantCulture)
        );

    private static long? IdOf(ReadOnlySpan<char> name) =>
        name.Length == 2 * sizeof(long) && long.TryParse(name, NumberStyles.HexNumber, null, out var id) ? id : null;

    private static ulong HashOf(Body body)
    {
        Hasher ??= new XxHash3();
        Hasher.Reset();
        for (var offset = 0L; offset < body.Length; offset += BodyStream.BlockBytes)
            Hasher.Append(body.BlockAt(offset));
        return Hasher.GetCurrentHashAsUInt64();
    }

    private static Response? Read(IOpenFile file, long id, BodyMemory memory)
    {
        var trailer = CopyTrailer.Read(file, id);
        var head = trailer.ParseHead();
        if (Body.Load(trailer.BodyLength, memory, ReadBlock) is not { } stream)
            return null;

        var isIntact = HashOf(stream.Body!) == trailer.BodyHash;
        if (!isIntact)
            stream.Dispose();
        CopyTrailer.Require(isIntact);
        return new Response(head, stream);

        void ReadBlock(Span<byte> block, long offset) => CopyTrailer.Require(file.Read(block, offset) == block.Length);
    }

    private static void WriteBody(SafeFileHandle file, Body body)
    {
        for (var offset = 0L; offset < body.Length; offset += BodyStream.BlockBytes)
            RandomAccess.Write(file, body.BlockAt(offset), offset);
    }

    private OpenFile OpenToRead(long id) => new(PathOf(id));

    private FileStream Create(long id)
    {
        var path = PathOf(id);
        try
        {
            return PrivateFiles.Open(path, FileMode.CreateNew);
        }
        catch (IOException error) when (FileErrors.IsMissing(error))
        {
            PrivateFiles.CreateFolder(Path.GetDirectoryName(path)!);
            return PrivateFiles.Open(path, FileMode.CreateNew);
        }
    }

    /// <summary>Renames the replaced copy's file if it has the same body, and otherwise deletes it.</summary>
    private bool TryReuse(long replacedId, long id, CopyTrailer trailer)
    {
        if (!HasBody(replacedId, trailer))
        {
            Delete(replacedId);
            return false;
        }

        PrivateFiles.CreateFolder(Path.GetDirectoryName(PathOf(id))!);
        File.Move(PathOf(replacedId), PathOf(id), overwrite: true);
        return true;
    }

    private bool HasBody(long id, CopyTrailer wanted)
    {
        try
        {
            using var file = OpenToRead(id);
            var held = CopyTrailer.Read(file, id);
            return held.BodyLength == wanted.BodyLength && held.BodyHash == wanted.BodyHash;
        }
        catch (Exception error) when (FileErrors.IsOfDisk(error))
        {
            // The new copy mends it.
            return false;
        }
    }
}
