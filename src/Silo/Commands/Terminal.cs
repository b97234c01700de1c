using System.Globalization;
using System.Text;

namespace HierCache.Silo.Commands;

/// <summary>Messages for the person at the terminal. They go to standard error, so that results can be piped.</summary>
internal static class Terminal
{
    public static void Say(string message) => Console.Error.WriteLine(Printable(message, keepLines: true));

    public static void Warn(string message) => Console.Error.WriteLine($"warning: {Printable(message)}");

    /// <summary>Spells out control and direction characters, with which a log's text could command a terminal or forge a line.</summary>
    public static string Printable(string text, bool keepLines = false)
    {
        var safe = new StringBuilder(text.Length);
        for (var index = 0; index < text.Length; index++)
        {
            // Our own messages continue on indented lines.
            var next = text[index];
            if (next == '\n' && keepLines && text.AsSpan(index + 1).StartsWith("  "))
                safe.Append(next);
            else if (
                char.GetUnicodeCategory(next)
                is UnicodeCategory.Control
                    or UnicodeCategory.Format
                    or UnicodeCategory.LineSeparator
                    or UnicodeCategory.ParagraphSeparator
            )
                safe.Append(
                    next == '\t' ? "\\t"
                    : next < 256 ? $"\\x{(int)next:x2}"
                    : $"\\u{(int)next:x4}"
                );
            else
                safe.Append(next);
        }

        return safe.ToString();
    }
}
