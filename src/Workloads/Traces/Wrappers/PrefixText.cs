using System.Buffers;

namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>Takes the parts of a prefix off the front of a line.</summary>
internal static class PrefixText
{
    private static readonly SearchValues<byte> FractionAndZone = SearchValues.Create("0123456789.:+-Z"u8);

    /// <summary>Takes a word and one separator, because further blanks belong to the line inside.</summary>
    public static ReadOnlySpan<byte> TakeField(scoped ref ReadOnlySpan<byte> text, char separator = ' ')
    {
        var end = text.IndexOf((byte)separator);
        var field = end < 0 ? text : text[..end];
        text = end < 0 ? [] : text[(end + 1)..];
        return field;
    }

    public static bool TrySkip(scoped ref ReadOnlySpan<byte> text, scoped ReadOnlySpan<byte> expected)
    {
        if (!text.StartsWith(expected))
            return false;
        text = text[expected.Length..];
        return true;
    }

    /// <summary>Whether the word is a time of RFC 3339, with any fraction and any zone.</summary>
    public static bool IsTimestamp(ReadOnlySpan<byte> word)
    {
        var shape = "0000-00-00T00:00:00"u8;
        return StartsLike(word, shape) && !word[shape.Length..].ContainsAnyExcept(FractionAndZone);
    }

    /// <summary>In the shape, a zero stands for any digit.</summary>
    public static bool StartsLike(ReadOnlySpan<byte> text, ReadOnlySpan<byte> shape)
    {
        if (text.Length < shape.Length)
            return false;

        for (var index = 0; index < shape.Length; index++)
        {
            var fits = shape[index] == '0' ? char.IsAsciiDigit((char)text[index]) : text[index] == shape[index];
            if (!fits)
                return false;
        }

        return true;
    }
}
