using System.Security.Cryptography;

namespace HierCache.Benchmarks.Faults;

/// <summary>The origin's objects. A body is a function of its object and version, so a client can check it.</summary>
internal sealed class Catalog(int count, Func<int, int> sizeOf)
{
    public const string Host = "www.example";

    private const int Folders = 100;
    private const int Offsets = 1_000_003;

    private readonly int[] _versions = new int[count];
    private readonly byte[] _noise = RandomNumberGenerator.GetBytes(Offsets + Enumerable.Range(0, count).Max(sizeOf));

    public int Count => count;

    public static string FolderOf(int id) => $"/{id % Folders}/";

    // The suffix keeps one object's path from being a prefix of another's.
    public static string PathOf(int id) => $"{FolderOf(id)}{id}.bin";

    public static int IdOf(string path) => int.Parse(Path.GetFileNameWithoutExtension(path));

    public static string ETagOf(int version) => $"\"{version}\"";

    /// <summary>The objects in the same folder as this one, itself included.</summary>
    public int[] InFolderOf(int id) => [.. Enumerable.Range(0, count).Where(other => other % Folders == id % Folders)];

    public int VersionOf(int id) => Volatile.Read(ref _versions[id]);

    /// <summary>Returns the new version.</summary>
    public int Change(int id) => Interlocked.Increment(ref _versions[id]);

    /// <summary>The versions of an object have one length, so that only their bytes tell them apart.</summary>
    public ReadOnlyMemory<byte> BodyOf(int id, int version)
    {
        var offset = ((long)version * count + id) % Offsets;
        return _noise.AsMemory((int)offset, sizeOf(id));
    }

    /// <summary>Null unless the body and the ETag are both those of a version that the object has had.</summary>
    public int? Identify(int id, string? etag, ReadOnlySpan<byte> body)
    {
        if (!int.TryParse(etag?.Trim('"'), out var version))
            return null;
        if (version < 0 || version > VersionOf(id))
            return null;
        return body.SequenceEqual(BodyOf(id, version).Span) ? version : null;
    }
}
