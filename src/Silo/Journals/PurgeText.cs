using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Purging;

namespace HierCache.Silo.Journals;

/// <summary>A purge as a journal stores it: one line of JSON. The names of the properties are its format.</summary>
internal sealed record PurgeText(PurgeKind Kind, string Host, string Value, bool Soft, uint Check)
{
    public static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false) },
    };

    public static byte[] Write(Purge purge) =>
        JsonSerializer.SerializeToUtf8Bytes(
            new PurgeText(purge.Kind, purge.Host, purge.Value, purge.IsSoft, CheckOf(purge)),
            Json
        );

    /// <exception cref="JsonException">It is damaged.</exception>
    public static Purge Read(ReadOnlySpan<byte> line)
    {
        var text = JsonSerializer.Deserialize<PurgeText>(line, Json) ?? throw new JsonException("a purge is null");
        var purge = new Purge(text.Kind, text.Host, text.Value, text.Soft);
        return text.Check == CheckOf(purge) ? purge : throw new JsonException("a purge does not match its checksum");
    }

    private static uint CheckOf(Purge purge)
    {
        var fields = $"{Labels.Of(purge.Kind)} {purge.Host} {purge.Value} {(purge.IsSoft ? 1 : 0)}";
        return Crc32.HashToUInt32(Encoding.UTF8.GetBytes(fields));
    }
}
