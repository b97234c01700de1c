using System.Text;

namespace HierCache.Scenarios.Http;

/// <summary>Checks the scenario's text before it goes into HTTP, so that it cannot add a field or a line.</summary>
internal static class HttpText
{
    private const string TokenMarks = "!#$%&'*+-.^_`|~";
    private const int MaxValueBytes = 8192;

    /// <summary>RFC 9110 section 5.6.2.</summary>
    public static string Token(Value source, string text, string expected)
    {
        if (text.Length == 0 || !text.All(letter => char.IsAsciiLetterOrDigit(letter) || TokenMarks.Contains(letter)))
            throw source.Error($"expected {expected}, with no space, colon or other such mark");
        return text;
    }

    public static string FieldName(Value source, string text)
    {
        if (text.Contains('*'))
            throw source.Error("a header's name cannot have a wildcard");
        return Token(source, text, "a header's name, such as X-Device");
    }

    /// <summary>As the proxy holds a value: a character for each byte of its UTF-8.</summary>
    public static string FieldValue(Value source, string text)
    {
        var bytes = Encoding.UTF8.GetBytes(text);
        if (text.Any(letter => char.IsControl(letter) && letter != '\t') || bytes.Length > MaxValueBytes)
            throw source.Error($"a header's value must be one line of at most {MaxValueBytes:N0} bytes");
        return Encoding.Latin1.GetString(bytes);
    }
}
