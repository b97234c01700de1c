using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Disk;

/// <summary>
/// A response's head as a copy's file has it. Its purge mark is left out: the cache gives it a new one.
/// </summary>
internal static class HeadFormat
{
    public static void Write(BinaryWriter writer, ResponseHead head)
    {
        writer.Write(head.Key.Host);
        writer.Write(head.Key.Target);
        WriteVariant(writer, head.Variant);
        writer.Write((ushort)head.Status);
        WriteFields(writer, head.Fields);
        WriteExchange(writer, head.Exchange);
        writer.Write(head.FetchSeconds);
    }

    public static ResponseHead Read(BinaryReader reader)
    {
        var host = StringPool.Share(reader.ReadString());
        var key = CacheKey.Of(host, target: reader.ReadString());
        var variant = ReadVariant(reader);
        var status = reader.ReadUInt16();
        var fields = ReadFields(reader);
        var exchange = ReadExchange(reader);
        return new ResponseHead(key, variant, status, fields, exchange) { FetchSeconds = reader.ReadDouble() };
    }

    private static void WriteVariant(BinaryWriter writer, Variant variant)
    {
        CopyShape.Of(variant).Write(writer);
        writer.WriteOptional(variant.Partition);
        foreach (var value in variant.Values)
            writer.WriteOptional(value);
    }

    private static Variant ReadVariant(BinaryReader reader)
    {
        var shared = CopyShape.Read(reader).Variant;
        var partition = reader.ReadOptionalString();
        var values = Array.ConvertAll(shared.Names, _ => reader.ReadOptionalString());
        return shared with { Partition = partition, Values = values };
    }

    private static void WriteFields(BinaryWriter writer, Fields fields)
    {
        writer.Write7BitEncodedInt(fields.All.Length);
        foreach (var field in fields.All)
        {
            writer.Write(field.Name);
            writer.WriteList(field.Lines.ToArray()!);
        }
    }

    private static Fields ReadFields(BinaryReader reader)
    {
        var fields = new Field[reader.Read7BitEncodedInt()];
        for (var index = 0; index < fields.Length; index++)
        {
            var name = StringPool.Share(reader.ReadString());
            var lines = reader.ReadList();
            fields[index] = lines is [var only] ? new Field(name, StringPool.Share(only)) : new Field(name, lines);
        }

        return new Fields(fields);
    }

    private static void WriteExchange(BinaryWriter writer, in Exchange exchange)
    {
        writer.Write(exchange.Requested);
        writer.Write(exchange.Answered);
        writer.Write(exchange.HadAuthorization);
        writer.Write(exchange.HadCookie);
        writer.Write(exchange.BodyId);
        writer.Write(exchange.IsInvalidated);
        writer.WriteOptional(exchange.ExpiredAt);
        writer.WriteOptional(exchange.RouteLifetime.Ttl);
        writer.Write(exchange.RouteLifetime.IgnoresOrigin);
    }

    private static Exchange ReadExchange(BinaryReader reader) =>
        new()
        {
            Requested = reader.ReadDouble(),
            Answered = reader.ReadDouble(),
            HadAuthorization = reader.ReadBoolean(),
            HadCookie = reader.ReadBoolean(),
            BodyId = reader.ReadInt64(),
            IsInvalidated = reader.ReadBoolean(),
            ExpiredAt = reader.ReadOptionalDouble(),
            RouteLifetime = new RouteLifetime(Ttl: reader.ReadOptionalDouble(), IgnoresOrigin: reader.ReadBoolean()),
        };
}
