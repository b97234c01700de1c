using System.Buffers.Text;
using System.IO.Hashing;
using System.Text;

namespace HierCache.Workloads.Traces;

/// <summary>
/// Turns names into 64-bit keys, so that no text is stored or sent. Among a billion URLs, the chance that any two
/// share a key is 3%.
/// </summary>
internal static class ObjectKey
{
    /// <summary>The key of host, path and query. A host in the target wins over the logged one; the scheme is no part.</summary>
    public static ulong OfUrl(ReadOnlySpan<byte> host, ReadOnlySpan<byte> target)
    {
        if (target is not [(byte)'/', ..] && target.IndexOf("://"u8) is > 0 and <= 5 and var scheme)
        {
            target = target[(scheme + 3)..];
            var end = target.IndexOfAny((byte)'/', (byte)'?');
            host = end < 0 ? target : target[..end];
            target = end < 0 ? "/"u8 : target[end..];
        }

        return XxHash3.HashToUInt64(target, host.IsEmpty ? 0 : HostSeed(host));
    }

    /// <summary>A plain number is its own key, so that a trace keeps its ids in every format.</summary>
    public static ulong OfName(ReadOnlySpan<byte> name) =>
        name is [>= (byte)'1' and <= (byte)'9', ..] or [(byte)'0']
        && Utf8Parser.TryParse(name, out ulong id, out var used)
        && used == name.Length
            ? id
            : OfUrl([], name);

    public static uint OfClient(ReadOnlySpan<byte> name) => (uint)XxHash3.HashToUInt64(name);

    private static long HostSeed(ReadOnlySpan<byte> host)
    {
        host =
            host.EndsWith(":80"u8) ? host[..^3]
            : host.EndsWith(":443"u8) ? host[..^4]
            : host;
        Span<byte> lower = stackalloc byte[256];
        return (long)
            XxHash3.HashToUInt64(
                Ascii.ToLower(host, lower, out var length) == System.Buffers.OperationStatus.Done
                    ? lower[..length]
                    : host
            );
    }
}
