using System.Buffers;

namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>What Compose and <c>docker service logs</c> write, perhaps in colour: <c>web-1  | line</c>.</summary>
internal sealed class ComposePrefix : Wrapper
{
    private static readonly SearchValues<byte> NameBytes = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-@"u8
    );

    public override string Name => "Compose";

    public override bool TryUnwrap(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> inner)
    {
        inner = SkipColours(line);
        var isColoured = inner.Length < line.Length;
        var name = PrefixText.TakeField(ref inner);
        if (name.IsEmpty || name.ContainsAnyExcept(NameBytes))
            return false;

        inner = inner.TrimStart((byte)' ');
        if (!PrefixText.TrySkip(ref inner, "|"u8))
            return false;

        // The colour ends before the space in Compose 1, and after it in Compose 2.
        inner = SkipColours(inner);
        var hasSpace = PrefixText.TrySkip(ref inner, " "u8);
        inner = SkipColours(inner);

        // A row of a table may begin in the same way, but it has more bars.
        var isRow = !isColoured && !IsReplica(name) && inner.IndexOf(" | "u8) >= 0;
        return (hasSpace || inner.IsEmpty) && !isRow;
    }

    private static bool IsReplica(ReadOnlySpan<byte> name) =>
        char.IsAsciiLetter((char)name[0]) && name.TrimEnd("0123456789"u8) is [.., (byte)'-' or (byte)'_'];

    // A terminal's control sequence is ESC, a bracket, numbers, and a letter.
    private static ReadOnlySpan<byte> SkipColours(ReadOnlySpan<byte> text)
    {
        while (text is [0x1B, (byte)'[', .. var rest] && rest.TrimStart("0123456789;"u8) is [_, .. var after])
            text = after;
        return text;
    }
}
