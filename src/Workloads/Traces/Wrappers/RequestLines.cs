namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>Tells requests from the other output of a container or a host, before their format is known.</summary>
internal static class RequestLines
{
    public static bool HasMethod(ReadOnlySpan<byte> line) =>
        HasWord(line, "GET"u8) || HasWord(line, "POST"u8) || HasWord(line, "HEAD"u8) || HasWord(line, "PUT"u8);

    /// <summary>The lines that name a method, and any header of theirs. All lines, if none names one.</summary>
    public static List<byte[]> Among(List<byte[]> lines)
    {
        var first = lines.FindIndex(line => HasMethod(line));
        if (first < 0)
            return lines;

        return [.. lines.Where((line, index) => HasMethod(line) || IsHeader(line, index))];

        bool IsHeader(byte[] line, int index) =>
            line is [(byte)'#', ..] || (index == first - 1 && line is not [(byte)'{', ..]);
    }

    private static bool HasWord(ReadOnlySpan<byte> line, ReadOnlySpan<byte> word)
    {
        while (line.IndexOf(word) is >= 0 and var start)
        {
            var startsWord = start == 0 || !char.IsAsciiLetterUpper((char)line[start - 1]);
            line = line[(start + word.Length)..];
            if (startsWord && (line.IsEmpty || !char.IsAsciiLetter((char)line[0])))
                return true;
        }

        return false;
    }
}
