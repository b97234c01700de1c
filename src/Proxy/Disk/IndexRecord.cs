using HierCache.Proxy.Purging;

namespace HierCache.Proxy.Disk;

/// <summary>One change to a disk cache, as its <see cref="IndexFile"/> has it.</summary>
internal abstract record IndexRecord
{
    // The values are part of the format on disk.
    protected enum Kind : byte
    {
        Stored = 1,
        Removed = 2,
        Expired = 3,
        Checkpoint = 4,
    }

    /// <summary>Null for a kind that this release does not know.</summary>
    public static IndexRecord? Read(BinaryReader reader, int recordBytes) =>
        (Kind)reader.ReadByte() switch
        {
            Kind.Stored => CopyStored.ReadRest(reader, recordBytes),
            Kind.Removed => new CopyRemoved(StoreKey: reader.ReadUInt64(), Id: reader.ReadInt64()),
            Kind.Expired => new CopyExpired(reader.ReadUInt64(), Id: reader.ReadInt64(), At: reader.ReadUInt32()),
            Kind.Checkpoint => new Checkpoint(Position: reader.ReadInt64(), InvalidBefore: reader.ReadInt64()),
            _ => null,
        };

    public abstract void Write(BinaryWriter writer);
}

/// <summary>It has the copy's URL and tags, which memory has not, so that a purge need not open every file.</summary>
internal sealed record CopyStored(DiskCopy Copy, PurgeSubject Subject) : IndexRecord
{
    public static CopyStored ReadRest(BinaryReader reader, int recordBytes)
    {
        var storeKey = reader.ReadUInt64();
        var size = reader.ReadInt64();
        var lastUsed = reader.ReadDouble();
        var entry = new DiskEntry
        {
            Id = reader.ReadInt64(),
            ObjectKey = reader.ReadUInt64(),
            Answered = reader.ReadDouble(),
            ExpiredAt = reader.ReadUInt32(),
            FetchSeconds = reader.ReadHalf(),
            Shape = CopyShape.Read(reader),
            RecordBytes = (ushort)recordBytes,
        };
        var subject = new PurgeSubject
        {
            Host = reader.ReadString(),
            Target = reader.ReadString(),
            Tags = reader.ReadList(),
            UrlRule = entry.Shape.Variant.UrlRule,
        };
        return new CopyStored(new DiskCopy(storeKey, size, lastUsed, entry), subject);
    }

    public override void Write(BinaryWriter writer)
    {
        var (storeKey, size, lastUsed, entry) = Copy;
        writer.Write((byte)Kind.Stored);
        writer.Write(storeKey);
        writer.Write(size);
        writer.Write(lastUsed);
        writer.Write(entry.Id);
        writer.Write(entry.ObjectKey);
        writer.Write(entry.Answered);
        writer.Write(entry.ExpiredAt);
        writer.Write(entry.FetchSeconds);
        entry.Shape.Write(writer);
        writer.Write(Subject.Host);
        writer.Write(Subject.Target);
        writer.WriteList(Subject.Tags);
    }
}

internal sealed record CopyRemoved(ulong StoreKey, long Id) : IndexRecord
{
    public override void Write(BinaryWriter writer)
    {
        writer.Write((byte)Kind.Removed);
        writer.Write(StoreKey);
        writer.Write(Id);
    }
}

internal sealed record CopyExpired(ulong StoreKey, long Id, uint At) : IndexRecord
{
    public override void Write(BinaryWriter writer)
    {
        writer.Write((byte)Kind.Expired);
        writer.Write(StoreKey);
        writer.Write(Id);
        writer.Write(At);
    }
}

/// <param name="Position">The records so far reflect every purge up to this one.</param>
/// <param name="InvalidBefore">A copy with a lower id may have missed a purge, and must be revalidated.</param>
internal sealed record Checkpoint(long Position, long InvalidBefore) : IndexRecord
{
    public override void Write(BinaryWriter writer)
    {
        writer.Write((byte)Kind.Checkpoint);
        writer.Write(Position);
        writer.Write(InvalidBefore);
    }
}
