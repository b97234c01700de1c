using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Orleans.Serialization.Buffers;
using Orleans.Serialization.Codecs;
using Orleans.Serialization.WireProtocol;

namespace HierCache.Grains;

/// <summary>Plain structs that pass within a silo with no copy, and between silos as their bytes. Unchanged until their batch is finished.</summary>
[Immutable]
internal readonly record struct Records<T>(ReadOnlyMemory<T> Items)
    where T : unmanaged
{
    public ReadOnlySpan<T> Span => Items.Span;

    public static implicit operator Records<T>(T[] items) => new(items);
}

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
        if (length > reader.Length || length % Unsafe.SizeOf<T>() != 0)
            throw new InvalidDataException(
                $"{length} bytes are not a whole number of {typeof(T).Name} records in this message"
            );
        var items = GC.AllocateUninitializedArray<T>((int)(length / Unsafe.SizeOf<T>()));
        reader.ReadBytes(MemoryMarshal.AsBytes(items.AsSpan()));
        return items;
    }
}

[RegisterCopier]
internal sealed class RecordsCopier<T> : Orleans.Serialization.Cloning.ShallowCopier<Records<T>>
    where T : unmanaged;
