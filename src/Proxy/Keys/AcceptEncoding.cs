using System.Globalization;

namespace HierCache.Proxy.Keys;

/// <summary>
/// Reduces the many spellings of <c>Accept-Encoding</c> to a few, so that clients share compressed copies. The result
/// never lists a coding that the client did not accept.
/// </summary>
internal static class AcceptEncoding
{
    [Flags]
    private enum Codings
    {
        None = 0,
        Brotli = 1,
        Gzip = 2,
        Zstd = 4,
        Deflate = 8,
        Identity = 16,
        Any = 32,
    }

    public static string? Normalize(string? value)
    {
        if (value is null)
            return null;

        var (accepted, refused) = Read(value);

        // A client that cannot take an unencoded body is rare, and only its own words tell the origin so.
        var refusesIdentity = (refused & (Codings.Identity | Codings.Any)) != 0 && !accepted.HasFlag(Codings.Identity);
        if (refusesIdentity)
            return value;
        if (accepted.HasFlag(Codings.Any))
            accepted |= Codings.Gzip;

        return Spell(accepted & ~refused);
    }

    private static string Spell(Codings accepted)
    {
        if (accepted.HasFlag(Codings.Brotli))
            return accepted.HasFlag(Codings.Gzip) ? "gzip, br" : "br";
        if (accepted.HasFlag(Codings.Gzip))
            return "gzip";
        if (accepted.HasFlag(Codings.Zstd))
            return "zstd";
        return accepted.HasFlag(Codings.Deflate) ? "deflate" : "identity";
    }

    private static (Codings Accepted, Codings Refused) Read(ReadOnlySpan<char> value)
    {
        var accepted = Codings.None;
        var refused = Codings.None;
        foreach (var range in value.Split(','))
        {
            var member = value[range];
            var semicolon = member.IndexOf(';');
            if (semicolon < 0)
                accepted |= CodingOf(member);
            else if (HasWeight(member[semicolon..]))
                accepted |= CodingOf(member[..semicolon]);
            else
                refused |= CodingOf(member[..semicolon]);
        }

        return (accepted, refused);
    }

    private static bool HasWeight(ReadOnlySpan<char> parameter)
    {
        var number = parameter[(parameter.IndexOf('=') + 1)..];
        return double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var weight) && weight > 0;
    }

    private static Codings CodingOf(ReadOnlySpan<char> name)
    {
        Span<char> lower = stackalloc char["identity".Length];
        var length = name.Trim().ToLowerInvariant(lower);
        return lower[..Math.Max(length, 0)] switch
        {
            "br" => Codings.Brotli,
            "gzip" or "x-gzip" => Codings.Gzip,
            "zstd" => Codings.Zstd,
            "deflate" => Codings.Deflate,
            "identity" => Codings.Identity,
            "*" => Codings.Any,
            _ => Codings.None,
        };
    }
}
