using System.Text;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats.Templates;

/// <summary>One value in a log format.</summary>
/// <param name="Name">As <see cref="FieldNames"/> would know it.</param>
/// <param name="Label">As the format spells it.</param>
/// <param name="Spaces">How many spaces its value always has.</param>
internal sealed record Variable(string Name, string Label, int Spaces = 0);

/// <summary>A log format as fixed text around variables. Each value runs up to the text that follows it.</summary>
internal sealed class LineTemplate
{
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
            _steps[index] = new Step(Encoding.UTF8.GetBytes(after), variable.Spaces, nextStartsWith);
        }

        // Of a variable that is logged twice, the first counts.
        var seen = new HashSet<string>();
        Names = [.. variables.Select(variable => seen.Add(variable.Name) ? variable.Name : "")];
        Labels = [.. variables.Select(variable => variable.Label)];
    }

    public IReadOnlyList<string> Names { get; }

    public IReadOnlyList<string> Labels { get; }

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
        FieldNames.Recognize(variable.Name)?.Field switch
        {
            Field.Key => (byte)'/',
            Field.Query => (byte)'?',
            _ => (byte)'\n',
        };

    private static int EndOfValue(ReadOnlySpan<byte> text, Step step)
    {
        if (step.After.Length == 0)
            return text.Length;

        var start = 0;
        for (var space = 0; space < step.Spaces && step.After[0] == ' '; space++)
            start += text[start..].IndexOf((byte)' ') + 1;
        while (text[start..].IndexOf(step.After) is >= 0 and var distance)
        {
            var end = start + distance;
            if (!IsInsideValue(text[..end], text[end..], step.After))
                return end;
            start = end + 1;
        }

        return -1;
    }

    // A quote may be escaped, and nginx writes lists without quotes, as "a, b : c".
    private static bool IsInsideValue(ReadOnlySpan<byte> before, ReadOnlySpan<byte> rest, byte[] after) =>
        after switch
        {
            [(byte)'"', ..] => LogText.EndsWithEscape(before),
            [(byte)' '] => before.EndsWith((byte)',') || before.EndsWith(" :"u8) || rest.StartsWith(" : "u8),
            _ => false,
        };

    /// <param name="After">The next fixed text. Empty at the end of the line.</param>
    /// <param name="Spaces">Those that belong to the value.</param>
    /// <param name="NextStartsWith">Set if another variable comes before that text.</param>
    private sealed record Step(byte[] After, int Spaces, byte? NextStartsWith);
}
