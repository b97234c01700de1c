using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Clients;

/// <summary>A range of a body, and the bytes that are sent before it.</summary>
internal readonly record struct BodyPart(byte[] Preamble, ByteRange Range);

/// <summary>Several ranges in one response, as <c>multipart/byteranges</c> (RFC 9110 section 14.6).</summary>
internal static class Multipart
{
    private const int BoundaryLength = 32;

    /// <summary>Turns the whole response's head into that of a 206, and returns what its body consists of.</summary>
    public static BodyPart[] Begin(HttpResponse http, ByteRange[] ranges)
    {
        // Random, so that no stored body can contain it.
        var boundary = RandomNumberGenerator.GetHexString(BoundaryLength, lowercase: true);
        var type = http.ContentType is { } own ? $"Content-Type: {own}\r\n" : "";
        BodyPart[] parts =
        [
            .. ranges.Select(range =>
                Part($"\r\n--{boundary}\r\n{type}Content-Range: {range.ToContentRange()}\r\n\r\n", range)
            ),
            Part($"\r\n--{boundary}--\r\n", default),
        ];

        http.StatusCode = StatusCodes.Status206PartialContent;
        http.ContentType = $"multipart/byteranges; boundary={boundary}";
        http.ContentLength = parts.Sum(part => part.Preamble.Length + part.Range.Length);
        return parts;
    }

    private static BodyPart Part(string preamble, ByteRange range) => new(Encoding.Latin1.GetBytes(preamble), range);
}
