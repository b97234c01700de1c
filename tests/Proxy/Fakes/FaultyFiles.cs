using HierCache.Proxy.Bodies;
using HierCache.Proxy.Disk;
using HierCache.Proxy.Messages;

namespace HierCache.Tests.Proxy.Fakes;

/// <summary>Real files, on a disk that a test can make slow, full or broken.</summary>
internal sealed class FaultyFiles(string folder) : CopyFiles(folder)
{
    public Action BeforeRead { get; set; }

    public Action BeforeWrite { get; set; }

    public string IndexPath => Path.Combine(Folder, "index");

    /// <summary>The copies' files, oldest first.</summary>
    public List<string> Paths =>
        [.. Directory.GetDirectories(Folder).SelectMany(Directory.GetFiles).OrderBy(Path.GetFileName)];

    public override Response Read(long id, BodyMemory memory)
    {
        BeforeRead?.Invoke();
        return base.Read(id, memory);
    }

    public override Response TryReadCached(long id, BodyMemory memory) =>
        BeforeRead is null ? base.TryReadCached(id, memory) : null;

    public override long Write(long id, byte[] head, Body body, long? replacedId)
    {
        BeforeWrite?.Invoke();
        return base.Write(id, head, body, replacedId);
    }
}
