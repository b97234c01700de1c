using System.Text;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats.Templates;

/// <summary>
/// A log format as fixed text around variables. Each value runs up to the text that follows it. Where only spaces part
/// several values, one of free text takes the words that the others leave.
/// </summary>
internal sealed class LineTemplate
{
    private static readonly byte[] Space = [(byte)' '];

    private readonly byte[] _start;
    private readonly Step[] _steps;

    /// <param name="variables">In the order of the line.</param>
    /// <param name="literals">The text before each variable, and after the last.</param>
    public LineTemplate(IReadOnlyList<Variable> variables, IReadOnlyList<string> literals)
    {
        _start = Encoding.UTF8.GetBytes(literals[0]);
        _steps = new Step[variables.Count];
        foreach (var (index, variable) in variables.Index())
        {
            var after = literals.Skip(index + 1).FirstOrDefault(literal => literal != "") ?? "";
            var touchesNext = index + 1 < variables.Count && literals[index + 1] == "";
            byte? nextStartsWith = touchesNext ? FirstByteOf(variables[index + 1]) : null;
            var endsAtBlank = after == "" && variable.HasFixedWords;
            _steps[index] = new Step(Encoding.UTF8.GetBytes(after), variable.Spaces, nextStartsWith)
            {
                IsFreeText = variable.IsFreeText,
                Blank = endsAtBlank ? LastBlankIn(literals) : null,
            };
        }

        // Of a variable that is logged twice, the first counts.
        var seen = new HashSet<string>();
        Names = [.. variables.Select(variable => seen.Add(variable.Name) ? variable.Name : "")];
        Labels = [.. variables.Select(variable => variable.Label)];
    }

    public IReadOnlyList<string> Names { get; }

    public IReadOnlyList<string> Labels { get; }

    /// <summary>
    /// Two values of free text with only spaces from one to the other. Nothing shows where they part.
    /// </summary>
    public (string First, string Second)? Ambiguity
    {
        get
        {
            int? first = null;
            foreach (var (index, step) in _steps.Index())
            {
                if (step.IsFreeText && first is { } earlier)
                    return (Labels[earlier], Labels[index]);
                if (step.IsFreeText)
                    first = index;
                if (!step.EndsAtSpace)
                    first = null;
            }

            return null;
        }
    }

    /// <summary>Gives each variable a cell. Any text after the end of the format is left out.</summary>
    public bool TrySplit(ReadOnlySpan<byte> line, Cells cells)
    {
        if (!line.StartsWith(_start))
            return false;

        cells.Reset(_steps.Length, line.Length);
        var rest = line[_start.Length..];
        for (var index = 0; index < _steps.Length; index++)
        {
            var step = _steps[index];
            var end = EndOfValue(rest, step);
            if (end < 0)
                return false;
            if (step is { IsFreeText: true, EndsAtSpace: true })
                end = Math.Max(end, EndOfFreeText(rest, index));
            if (step.NextStartsWith is { } first && rest[..end].IndexOf(first) is >= 0 and var next)
                end = next;

            rest[..end].CopyTo(cells.Free);
            cells.Commit(index, end);
            rest = rest[(step.NextStartsWith is null ? end + step.After.Length : end)..];
        }

        return true;
    }

    // This parts $host$request_uri and %U%q.
    private static byte FirstByteOf(Variable variable) =>
        variable.Role switch
        {
            Field.Key => (byte)'/',
            Field.Query => (byte)'?',
            _ => (byte)'\n',
        };

    private static int EndOfValue(ReadOnlySpan<byte> text, Step step)
    {
        if (step.After.Length > 0)
            return EndBefore(step.After, text, step.Spaces);

        // Lines may have more fields than the format, as they do after a change of the configuration.
        var end = step.Blank is { } blank ? EndBefore(blank, text, step.Spaces) : -1;
        return end < 0 ? text.Length : end;
    }

    private static int EndBefore(byte[] after, ReadOnlySpan<byte> text, int spaces)
    {
        var start = 0;
        for (var space = 0; space < spaces && after[0] == ' '; space++)
            start += text[start..].IndexOf((byte)' ') + 1;
        while (text[start..].IndexOf(after) is >= 0 and var distance)
        {
            var end = start + distance;
            if (!IsInsideValue(text[..end], text[end..], after))
                return end;
            start = end + 1;
        }

        return -1;
    }

    /// <summary>The place of the space before the last value of the text, or -1.</summary>
    private static int SpaceBeforeLast(ReadOnlySpan<byte> text, int spacesInValue)
    {
        var end = text.Length;
        for (var space = 0; space <= spacesInValue && end >= 0; space++)
            end = text[..end].LastIndexOf((byte)' ');
        while (end >= 0 && IsInsideValue(text[..end], text[end..], Space))
            end = text[..end].LastIndexOf((byte)' ');
        return end;
    }

    private static byte[]? LastBlankIn(IReadOnlyList<string> literals) =>
        literals.LastOrDefault(literal => literal != "") is [.., (' ' or '\t') and var blank] ? [(byte)blank] : null;

    // A quote may be escaped, and nginx writes lists without quotes, as "a, b : c".
    private static bool IsInsideValue(ReadOnlySpan<byte> before, ReadOnlySpan<byte> rest, byte[] after) =>
        after switch
        {
            [(byte)'"', ..] => LogText.EndsWithEscape(before),
            [(byte)' '] => before.EndsWith((byte)',') || before.EndsWith(" :"u8) || rest.StartsWith(" : "u8),
            _ => false,
        };

    /// <summary>
    /// Counts the values that follow it back from the next fixed text that is more than a space. Negative if they
    /// cannot be counted.
    /// </summary>
    private int EndOfFreeText(ReadOnlySpan<byte> text, int index)
    {
        var last = index;
        while (last + 1 < _steps.Length && _steps[last].EndsAtSpace)
            last++;

        var after = _steps[last].After;
        var end = after.Length == 0 ? text.TrimEnd((byte)' ').Length : text.IndexOf(after);
        for (; last > index && end >= 0; last--)
        {
            if (_steps[last].IsFreeText)
                return -1;

            // Variables that touch are one word.
            if (_steps[last - 1].NextStartsWith is null)
                end = SpaceBeforeLast(text[..end], _steps[last].Spaces);
        }

        return end;
    }

    /// <param name="After">The next fixed text. Empty at the end of the line.</param>
    /// <param name="Spaces">Those that belong to the value.</param>
    /// <param name="NextStartsWith">Set if another variable comes before that text.</param>
    private sealed record Step(byte[] After, int Spaces, byte? NextStartsWith)
    {
        public bool IsFreeText { get; init; }

        /// <summary>What parts the format's values, if this one is last and never has that in it.</summary>
        public byte[]? Blank { get; init; }

        public bool EndsAtSpace => After is [(byte)' '];
    }
}
