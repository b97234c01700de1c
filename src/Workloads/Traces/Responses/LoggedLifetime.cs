using System.Buffers.Text;
using System.Text;
using HierCache.Caching.Freshness;

namespace HierCache.Workloads.Traces.Responses;

/// <summary>Reads a lifetime from what a log shows of a response. Each gives the default if it shows none.</summary>
internal static class LoggedLifetime
{
    public static Ttl OfCacheControl(ReadOnlySpan<byte> header)
    {
        Ttl maxAge = default;
        Ttl sharedMaxAge = default;
        var isNoCache = false;
        foreach (var item in header.Split((byte)','))
        {
            // W3C logs write a space as a plus.
            var directive = header[item].Trim(" +"u8);
            if (Ascii.EqualsIgnoreCase(directive, "no-store"u8) || Ascii.EqualsIgnoreCase(directive, "private"u8))
                return Ttl.Uncacheable;

            isNoCache |= Ascii.EqualsIgnoreCase(directive, "no-cache"u8);
            if (LogText.StartsWithIgnoreCase(directive, "max-age="u8))
                maxAge = OfSeconds(directive["max-age="u8.Length..]);
            else if (LogText.StartsWithIgnoreCase(directive, "s-maxage="u8))
                sharedMaxAge = OfSeconds(directive["s-maxage="u8.Length..]);
        }

        if (isNoCache)
            return Ttl.NeverFresh;
        return sharedMaxAge.IsKnown ? sharedMaxAge : maxAge;
    }

    /// <summary>An invalid date, such as 0, means that it has expired (RFC 9111, section 5.3).</summary>
    public static Ttl OfExpires(ReadOnlySpan<byte> header, double now)
    {
        if (LogText.IsAbsent(header))
            return default;
        if (Utf8Parser.TryParse(header, out DateTimeOffset date, out _, 'R'))
            return Of(date.ToUnixTimeSeconds() - now);

        var isTime = Timestamps.TryIso(header, out var time) || Timestamps.TryNumber(header, out time);
        return isTime ? Of(time - now) : Ttl.NeverFresh;
    }

    public static Ttl OfSeconds(ReadOnlySpan<byte> text)
    {
        var number = text.Trim((byte)'"');
        var isNumber = Utf8Parser.TryParse(number, out double seconds, out var used) && used == number.Length;
        return isNumber ? Of(seconds) : default;
    }

    private static Ttl Of(double seconds) => seconds > 0 ? Ttl.Of(Math.Min(seconds, int.MaxValue)) : Ttl.NeverFresh;
}
