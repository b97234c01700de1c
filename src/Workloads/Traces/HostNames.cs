using System.Buffers;

namespace HierCache.Workloads.Traces;

/// <summary>Tells a host from the other words of a line, by its shape.</summary>
internal static class HostNames
{
    private static readonly SearchValues<byte> NameBytes = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"u8
    );
    private static readonly SearchValues<byte> Ipv4Bytes = SearchValues.Create("0123456789."u8);
    private static readonly SearchValues<byte> Ipv6Bytes = SearchValues.Create("0123456789abcdefABCDEF:."u8);

    /// <summary>A domain, <c>localhost</c>, or any name with a port.</summary>
    public static bool IsHost(ReadOnlySpan<byte> word)
    {
        var name = WithoutPort(word);
        if (name.Length < word.Length)
            return !name.ContainsAnyExcept(NameBytes);
        return IsDomain(name) || name.SequenceEqual("localhost"u8);
    }

    /// <summary>A name with dots, whose last part starts with a letter. It may have a port.</summary>
    public static bool IsDomain(ReadOnlySpan<byte> word)
    {
        var name = WithoutPort(word).TrimEnd((byte)'.');
        var dot = name.LastIndexOf((byte)'.');
        if (dot < 1 || dot > name.Length - 3 || name.ContainsAnyExcept(NameBytes))
            return false;
        return char.IsAsciiLetter((char)name[dot + 1]);
    }

    /// <summary>An IP address with no port.</summary>
    public static bool IsAddress(ReadOnlySpan<byte> word)
    {
        if (!word.ContainsAnyExcept(Ipv4Bytes))
            return word.Count((byte)'.') == 3;
        return word.Count((byte)':') >= 2 && !word.ContainsAnyExcept(Ipv6Bytes);
    }

    /// <summary>The last colon of a bare IPv6 address is not followed by a port.</summary>
    public static ReadOnlySpan<byte> WithoutPort(ReadOnlySpan<byte> word)
    {
        var colon = word.LastIndexOf((byte)':');
        if (colon < 1 || colon == word.Length - 1 || word[(colon + 1)..].ContainsAnyExceptInRange((byte)'0', (byte)'9'))
            return word;

        var name = word[..colon];
        return name[^1] == ']' || !name.Contains((byte)':') ? name : word;
    }
}
