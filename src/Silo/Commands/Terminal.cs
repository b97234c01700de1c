using System.Globalization;
using System.Text;

namespace HierCache.Silo.Commands;

/// <summary>Messages for the person at the terminal. They go to standard error, so that results can be piped.</summary>
internal static class Terminal
{
    public static void Say(string message) => Console.Error.WriteLine(Printable(message, keepLines: true));

    public static void Warn(string message) => Console.Error.WriteLine($"warning: {Printable(message)}");

    /// <summary>
    /// Escapes control and text-direction characters, with which text from a log could command a terminal or forge a
    /// line. <paramref name="keepLines"/> keeps a line break before an indented line, as our own messages have.
    /// </summary>
    public static string Printable(string text, bool keepLines = false)
    {
        var printable = new StringBuilder(text.Length);
        for (var index = 0; index < text.Length; index++)
        {
            var character = text[index];
            var isKeptBreak = keepLines && text.AsSpan(index).StartsWith("\n  ");
            if (NeedsEscaping(character) && !isKeptBreak)
                printable.Append(Escape(character));
            else
                printable.Append(character);
        }

        return printable.ToString();
    }

    private static bool NeedsEscaping(char character) =>
        char.GetUnicodeCategory(character) switch
        {
            UnicodeCategory.Control or UnicodeCategory.Format => true,
            UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator => true,
            _ => false,
        };

    private static string Escape(char character) =>
        character switch
        {
            '\t' => "\\t",
            <= '\u00ff' => $"\\x{(int)character:x2}",
            _ => $"\\u{(int)character:x4}",
        };
}
