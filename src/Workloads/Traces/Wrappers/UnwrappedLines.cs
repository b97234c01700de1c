using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>
/// A text with one wrapper taken off each line. A part of a line leaves a blank one, so that the numbers of lines in
/// messages are those of the file.
/// </summary>
internal sealed class UnwrappedLines(PeekStream text, Wrapper wrapper) : ConvertedStream(text)
{
    private readonly LineReader _lines = new(text);
    private byte[] _repeated = [];
    private int _repeatsLeft;

    protected override bool WriteNext()
    {
        if (_repeatsLeft > 0)
        {
            _repeatsLeft--;
            WriteLine(_repeated);
            return true;
        }

        if (_lines.MoveNext())
        {
            var line = wrapper.Unwrap(_lines.Line);
            WriteLine(line);
            _repeatsLeft = wrapper.Copies - 1;
            _repeated = _repeatsLeft > 0 ? line.ToArray() : [];
            return true;
        }

        var unfinished = wrapper.TakeUnfinished();
        if (unfinished.IsEmpty)
            return false;
        WriteLine(unfinished);
        return true;
    }
}
