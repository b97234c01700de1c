using Microsoft.Win32.SafeHandles;

namespace HierCache.Proxy.Disk;

/// <summary>Reads an index file once, from its start. It passes over what is damaged or unreadable.</summary>
internal sealed class IndexReader(SafeFileHandle file, long end)
{
    private const int ChunkBytes = 1 << 20;

    // Chunks overlap, so that a record which begins in one is whole in it.
    private readonly byte[] _chunk = new byte[Math.Min(end, ChunkBytes + RecordFrame.MaxBytes)];

    /// <summary>What was wrong with the first part that it has passed over so far, if any.</summary>
    public string? Damage { get; private set; }

    public IEnumerable<IndexRecord> ReadAll()
    {
        using var reader = new BinaryReader(new MemoryStream(_chunk));
        var start = 0L;
        while (start < end)
        {
            var count = ReadChunk(start);
            var at = 0;
            while (at < Math.Min(count, ChunkBytes))
            {
                if (RecordFrame.Measure(_chunk.AsSpan(at..count)) is not { } length)
                {
                    Damage ??= $"the record at byte {start + at} does not match its checksum";
                    at = NextMarker(at, count);
                    continue;
                }

                reader.BaseStream.Position = at + RecordFrame.HeaderBytes;
                at += length;
                if (IndexRecord.Read(reader, length) is { } record)
                    yield return record;
            }

            start += count == 0 ? ChunkBytes : at;
        }
    }

    private int ReadChunk(long start)
    {
        try
        {
            var wanted = (int)Math.Min(_chunk.Length, end - start);
            var count = RandomAccess.Read(file, _chunk.AsSpan(0, wanted), start);
            if (count < wanted)
                Damage ??= "it has been cut short";
            return count;
        }
        catch (IOException error)
        {
            Damage ??= error.Message;
            return 0;
        }
    }

    private int NextMarker(int after, int count)
    {
        var distance = _chunk.AsSpan((after + 1)..count).IndexOf(RecordFrame.Marker);
        return distance < 0 ? Math.Min(count, ChunkBytes) : after + 1 + distance;
    }
}
