using System.Text;

namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>
/// The header of RFC 5424, <c>&lt;pri&gt;1 time host app pid id data line</c>, or of RFC 3164,
/// <c>&lt;pri&gt;Jan  1 10:00:00 host tag: line</c>. In files the latter has no priority, and may have an ISO time.
/// </summary>
internal sealed class SyslogPrefix : Wrapper
{
    // BusyBox writes the facility between the host and the tag.
    private const int MaxWordsToTag = 3;

    // The time, the host, the application, the process and the kind of message.
    private const int Rfc5424Fields = 5;

    private const int MaxRepeats = 10_000_000;

    public override string Name => "syslog";

    private static ReadOnlySpan<byte> Digits => "0123456789"u8;

    public override bool TryUnwrap(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> inner)
    {
        inner = line;
        Copies = 1;
        var hasPriority = TrySkipPriority(ref inner);
        if (hasPriority && PrefixText.TrySkip(ref inner, "1 "u8))
            SkipRfc5424Header(ref inner);
        else if (!TrySkipTime(ref inner) || !TrySkipTag(ref inner))
            return false;

        inner = inner.TrimStart((byte)' ');
        Copies = TakeRepeats(ref inner);

        // A message may be marked as UTF-8, or as JSON.
        PrefixText.TrySkip(ref inner, Encoding.UTF8.Preamble);
        PrefixText.TrySkip(ref inner, "@cee:"u8);
        return true;
    }

    // rsyslog may write "message repeated 5 times: [ LINE]" for the lines that are equal to the one before.
    private static int TakeRepeats(scoped ref ReadOnlySpan<byte> text)
    {
        var rest = text;
        if (!PrefixText.TrySkip(ref rest, "message repeated "u8))
            return 1;
        if (!int.TryParse(PrefixText.TakeField(ref rest), out var times) || times is < 1 or > MaxRepeats)
            return 1;
        if (!PrefixText.TrySkip(ref rest, "times: ["u8) || LogText.Trim(rest) is not [.. var repeated, (byte)']'])
            return 1;

        text = repeated;
        return times;
    }

    // Over TCP, the message's length may come first (RFC 6587).
    private static bool TrySkipPriority(scoped ref ReadOnlySpan<byte> text)
    {
        if (text.TrimStart(Digits).TrimStart((byte)' ') is not [(byte)'<', .. var priority])
            return false;
        if (priority.TrimStart(Digits) is not [(byte)'>', .. var rest])
            return false;
        text = rest;
        return true;
    }

    private static void SkipRfc5424Header(scoped ref ReadOnlySpan<byte> text)
    {
        for (var field = 0; field < Rfc5424Fields; field++)
            PrefixText.TakeField(ref text);

        // The structured data is a dash, or elements in brackets.
        if (PrefixText.TrySkip(ref text, "- "u8))
            return;
        while (text.StartsWith((byte)'['))
            text = text[LengthOfElement(text)..];
    }

    private static int LengthOfElement(ReadOnlySpan<byte> text)
    {
        var isQuoted = false;
        for (var index = 0; index < text.Length; index++)
        {
            if (text[index] == '\\')
                index++;
            else if (text[index] == '"')
                isQuoted = !isQuoted;
            else if (text[index] == ']' && !isQuoted)
                return index + 1;
        }

        return text.Length;
    }

    private static bool TrySkipTime(scoped ref ReadOnlySpan<byte> text)
    {
        var first = PrefixText.TakeField(ref text);
        if (PrefixText.IsTimestamp(first))
            return true;
        if (first.Length != 3 || "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"u8.IndexOf(first) < 0)
            return false;

        // A day of one digit is padded with a space, and some senders add the year.
        text = text.TrimStart((byte)' ');
        var day = PrefixText.TakeField(ref text);
        if (PrefixText.StartsLike(text, "0000 "u8))
            PrefixText.TakeField(ref text);
        var clock = PrefixText.TakeField(ref text);
        return day.Length is 1 or 2 && PrefixText.StartsLike(clock, "00:00:00"u8);
    }

    private static bool TrySkipTag(scoped ref ReadOnlySpan<byte> text)
    {
        for (var count = 0; count < MaxWordsToTag; count++)
        {
            // JSON has words that end in a colon too, and an IPv6 address may end in two.
            var word = PrefixText.TakeField(ref text);
            if (word.ContainsAny((byte)'"', (byte)'{'))
                return false;
            if (word is [.., not (byte)':', (byte)':'])
                return true;
        }

        return false;
    }
}
