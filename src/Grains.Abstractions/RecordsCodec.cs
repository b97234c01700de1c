using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Orleans.Serialization.Buffers;
using Orleans.Serialization.Cloning;
using Orleans.Serialization.Codecs;
using Orleans.Serialization.WireProtocol;

namespace HierCache.Grains;

/// <summary>Writes records as they lie in memory, so both ends must agree on <see cref="Protocol.Version"/>.</summary>
[RegisterSerializer]
internal sealed class RecordsCodec<T> : IFieldCodec<Records<T>>
    where T : unmanaged
{
    public void WriteField<TBufferWriter>(
        ref Writer<TBufferWriter> writer,
        uint fieldIdDelta,
        Type? expectedType,
        Records<T> value
    )
        where TBufferWriter : IBufferWriter<byte>
    {
        var bytes = MemoryMarshal.AsBytes(value.Span);
        ReferenceCodec.MarkValueField(writer.Session);
        writer.WriteFieldHeader(fieldIdDelta, expectedType, typeof(Records<T>), WireType.LengthPrefixed);
        writer.WriteVarUInt32((uint)bytes.Length);
        writer.Write(bytes);
    }

    public Records<T> ReadValue<TInput>(ref Reader<TInput> reader, Field field)
    {
        ReferenceCodec.MarkValueField(reader.Session);
        field.EnsureWireType(WireType.LengthPrefixed);
        var length = reader.ReadVarUInt32();
        var recordSize = Unsafe.SizeOf<T>();
        if (length > reader.Length || length % recordSize != 0)
        {
            throw new InvalidDataException(
                $"{length} bytes are not a whole number of {typeof(T).Name} records in this message"
            );
        }

        var items = GC.AllocateUninitializedArray<T>((int)(length / recordSize));
        reader.ReadBytes(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}

[RegisterCopier]
internal sealed class RecordsCopier<T> : ShallowCopier<Records<T>>
    where T : unmanaged;
