using System.Buffers;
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
    private const int MaxSchemeLength = 5;
    private const int MaxStackBytes = 1024;

    /// <summary>
    /// The key of host, path and query. A host in the target wins over the logged one, and the scheme is ignored.
    /// </summary>
    public static ulong OfUrl(ReadOnlySpan<byte> host, ReadOnlySpan<byte> target)
    {
        SplitWholeUrl(ref host, ref target);
        return XxHash3.HashToUInt64(target, host.IsEmpty ? 0 : HostSeed(host));
    }

    public static ulong OfUrl(string host, string target)
    {
        var maxBytes = Encoding.UTF8.GetMaxByteCount(host.Length + target.Length);
        var bytes = maxBytes <= MaxStackBytes ? stackalloc byte[maxBytes] : new byte[maxBytes];
        var hostLength = Encoding.UTF8.GetBytes(host, bytes);
        var targetLength = Encoding.UTF8.GetBytes(target, bytes[hostLength..]);
        return OfUrl(bytes[..hostLength], bytes.Slice(hostLength, targetLength));
    }

    /// <summary>If the target is a whole URL, takes the host from it and leaves the path and query.</summary>
    public static void SplitWholeUrl(ref ReadOnlySpan<byte> host, ref ReadOnlySpan<byte> target)
    {
        var schemeLength = target is [(byte)'/', ..] ? -1 : target.IndexOf("://"u8);
        if (schemeLength is <= 0 or > MaxSchemeLength)
            return;

        var afterScheme = target[(schemeLength + 3)..];
        var hostEnd = afterScheme.IndexOfAny((byte)'/', (byte)'?');
        host = hostEnd < 0 ? afterScheme : afterScheme[..hostEnd];
        target = hostEnd < 0 ? "/"u8 : afterScheme[hostEnd..];
    }

    /// <summary>In lower case, without a default port.</summary>
    public static string NormalizeHost(string host)
    {
        if (host.EndsWith(":80", StringComparison.Ordinal))
            host = host[..^3];
        else if (host.EndsWith(":443", StringComparison.Ordinal))
            host = host[..^4];
        return host.AsSpan().ContainsAnyInRange('A', 'Z') ? host.ToLowerInvariant() : host;
    }

    /// <summary>A plain number is its own key, so that a trace keeps its ids in every format.</summary>
    public static ulong OfName(ReadOnlySpan<byte> name)
    {
        // With a leading zero it is a name: 007 and 7 are different objects.
        var mayBeNumber = name is [>= (byte)'1' and <= (byte)'9', ..] or [(byte)'0'];
        if (mayBeNumber && Utf8Parser.TryParse(name, out ulong id, out var used) && used == name.Length)
            return id;
        return OfUrl([], name);
    }

    public static uint OfClient(ReadOnlySpan<byte> name) => (uint)XxHash3.HashToUInt64(name);

    // Neither case nor a default port makes another host.
    private static long HostSeed(ReadOnlySpan<byte> host)
    {
        if (host.EndsWith(":80"u8))
            host = host[..^3];
        else if (host.EndsWith(":443"u8))
            host = host[..^4];

        Span<byte> lower = stackalloc byte[256];
        var isLowered = Ascii.ToLower(host, lower, out var length) == OperationStatus.Done;
        return (long)XxHash3.HashToUInt64(isLowered ? lower[..length] : host);
    }
}
