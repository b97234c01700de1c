using System.Net.Http.Headers;
using System.Text;
using Microsoft.AspNetCore.WebUtilities;

namespace HierCache.Tests.Proxy.Fakes;

internal static class Parts
{
    /// <summary>The <c>Content-Range</c> and bytes of each part, as ASP.NET's own parser reads them.</summary>
    public static async Task<List<(string Range, string Body)>> OfAsync(Received got)
    {
        var type = MediaTypeHeaderValue.Parse(got["Content-Type"]);
        Assert.Equal((206, "multipart/byteranges"), (got.Status, type.MediaType));
        Assert.Equal($"{got.Body.Length}", got["Content-Length"]);

        using var body = new MemoryStream(Encoding.Latin1.GetBytes(got.Body));
        var reader = new MultipartReader(type.Parameters.Single().Value, body);
        var parts = new List<(string, string)>();
        while (await reader.ReadNextSectionAsync() is { } section)
            parts.Add((section.Headers["Content-Range"], await section.ReadAsStringAsync()));
        return parts;
    }
}
