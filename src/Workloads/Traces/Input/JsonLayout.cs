using System.Text;
using System.Text.Json;

namespace HierCache.Workloads.Traces.Input;

/// <summary>Where the records are, in JSON that does not have one on each line.</summary>
/// <param name="IsArray">Whether they are the items of arrays, and not objects that follow one another.</param>
/// <param name="Property">The property that holds the array, or null if the array is outermost.</param>
internal sealed record JsonLayout(bool IsArray, byte[]? Property = null)
{
    private const int MaxArrayDepth = 2;

    // What exports and APIs call their list. In a series of objects, other lists, such as of headers, are part of one
    // record.
    private static readonly string[] ListNames =
    [
        "records",
        "events",
        "logEvents",
        "logs",
        "entries",
        "items",
        "data",
        "rows",
        "result",
        "results",
        "value",
        "hits",
        "requests",
    ];

    private static ReadOnlySpan<byte> WhiteSpace => " \t\r\n"u8;

    /// <summary>Null for JSON lines, and for what is not JSON.</summary>
    public static JsonLayout? Of(ReadOnlySpan<byte> head)
    {
        var text = head.StartsWith(Encoding.UTF8.Preamble) ? head[Encoding.UTF8.Preamble.Length..] : head;
        text = text.TrimStart(WhiteSpace);
        if (text is [(byte)'[', .. var items])
            return items.TrimStart(WhiteSpace) is [(byte)'{' or (byte)']', ..] ? new JsonLayout(IsArray: true) : null;
        return text is [(byte)'{', ..] ? OfObject(text) : null;
    }

    private static JsonLayout? OfObject(ReadOnlySpan<byte> text)
    {
        var options = new JsonReaderOptions { AllowTrailingCommas = true };
        var reader = new Utf8JsonReader(text, isFinalBlock: false, new JsonReaderState(options));
        var isJoinedToNext = false;
        try
        {
            reader.Read();
            var length = (int)LengthOfValue(reader, text.Length);
            var isAlone = text[length..].TrimStart(WhiteSpace).IsEmpty;
            if (ListIn(reader, length, text.Length, takesAnyName: isAlone) is { } property)
                return new JsonLayout(IsArray: true, property);
            isJoinedToNext = text[length..] is [(byte)'{', ..];
        }
        catch (JsonException)
        {
            // A broken first record shows no list. It is counted as malformed when it is read.
        }

        var isIndented = text[1..].TrimStart(LogText.Blanks) is [(byte)'\r' or (byte)'\n', ..];
        return isIndented || isJoinedToNext ? new JsonLayout(IsArray: false) : null;
    }

    /// <summary>The name of the list of objects that makes up most of an object, if one does.</summary>
    private static byte[]? ListIn(Utf8JsonReader reader, int objectLength, int textLength, bool takesAnyName)
    {
        while (reader.Read() && reader.CurrentDepth > 0)
        {
            if (IsListName(reader, takesAnyName) && LengthOfList(reader, textLength) > objectLength / 2)
                return reader.ValueSpan.ToArray();
        }

        return null;
    }

    private static bool IsListName(Utf8JsonReader reader, bool takesAnyName) =>
        reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: <= MaxArrayDepth }
        && (takesAnyName || ListNames.Contains(LogText.Decode(reader.ValueSpan), StringComparer.OrdinalIgnoreCase));

    private static long LengthOfList(Utf8JsonReader reader, int textLength)
    {
        if (!reader.Read() || reader.TokenType != JsonTokenType.StartArray)
            return 0;

        var length = LengthOfValue(reader, textLength);
        return reader.Read() && reader.TokenType == JsonTokenType.StartObject ? length : 0;
    }

    // The value may go on past the head of the file.
    private static long LengthOfValue(Utf8JsonReader reader, int textLength)
    {
        var start = reader.TokenStartIndex;
        var end = reader.TrySkip() ? reader.BytesConsumed : textLength;
        return end - start;
    }
}
