using System.Text.Json;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Purging;

namespace HierCache.Silo.Journals;

/// <summary>A purge as a journal stores it: one line of JSON. The names of the properties are its format.</summary>
internal sealed record PurgeText(string Host, string Target, bool Prefix)
{
    public static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public static byte[] Write(Purge purge) =>
        JsonSerializer.SerializeToUtf8Bytes(new PurgeText(purge.Key.Host, purge.Key.Target, purge.IsPrefix), Json);

    /// <exception cref="JsonException">It is damaged.</exception>
    public static Purge Read(ReadOnlySpan<byte> line)
    {
        var text = JsonSerializer.Deserialize<PurgeText>(line, Json) ?? throw new JsonException("a purge is null");
        return new Purge(CacheKey.Of(text.Host, text.Target), text.Prefix);
    }
}
