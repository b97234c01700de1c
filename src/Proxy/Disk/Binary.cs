namespace HierCache.Proxy.Disk;

/// <summary>Lists and optional values, for the formats on disk.</summary>
internal static class Binary
{
    public static byte[] Encode(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream(capacity: 512);
        using var writer = new BinaryWriter(bytes);
        write(writer);
        return bytes.ToArray();
    }

    public static void WriteList(this BinaryWriter writer, string[] texts)
    {
        writer.Write7BitEncodedInt(texts.Length);
        foreach (var text in texts)
            writer.Write(text);
    }

    public static string[] ReadList(this BinaryReader reader)
    {
        var count = reader.Read7BitEncodedInt();
        var texts = count == 0 ? [] : new string[count];
        for (var index = 0; index < count; index++)
            texts[index] = reader.ReadString();
        return texts;
    }

    public static void WriteOptional(this BinaryWriter writer, string? text)
    {
        writer.Write(text is not null);
        if (text is not null)
            writer.Write(text);
    }

    public static string? ReadOptionalString(this BinaryReader reader) =>
        reader.ReadBoolean() ? reader.ReadString() : null;

    public static void WriteOptional(this BinaryWriter writer, double? number) => writer.Write(number ?? double.NaN);

    public static double? ReadOptionalDouble(this BinaryReader reader)
    {
        var number = reader.ReadDouble();
        return double.IsNaN(number) ? null : number;
    }
}
