using HierCache.Proxy.Bodies;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Disk;

/// <summary>
/// A response, made ready for a disk cache before its lock is taken. It has no id until it is stored.
/// </summary>
internal sealed record NewCopy(DiskCopy Copy, ResponseHead Head, byte[] HeadBytes, Body Body)
{
    /// <summary>Null if its URL and tags are too long for a record of the index.</summary>
    public static NewCopy? Of(ResponseHead head, Body body, double time)
    {
        var copy = new DiskCopy(head.Variant.StoreKey(head.Key), Size: 0, time, DiskEntry.Of(head));
        var recordBytes = RecordFrame.BytesOf(new CopyStored(copy, head.Subject));
        if (recordBytes > RecordFrame.MaxBytes)
            return null;

        var headBytes = Binary.Encode(writer => HeadFormat.Write(writer, head));
        var sized = copy with
        {
            Size = DiskCopy.SizeOf(body.Length, headBytes.Length, recordBytes),
            Entry = copy.Entry with { RecordBytes = (ushort)recordBytes },
        };
        return new NewCopy(sized, head, headBytes, body);
    }

    public NewCopy WithId(long id) => this with { Copy = Copy with { Entry = Copy.Entry with { Id = id } } };
}
