using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>
/// A text with one wrapper taken off each line. A part of a line leaves a blank one, so that the numbers of lines in
/// messages are those of the file.
/// </summary>
internal sealed class UnwrappedLines(PeekStream text, Wrapper wrapper) : ConvertedStream(text)
{
    private readonly LineReader _lines = new(text);

    protected override bool WriteNext()
    {
        if (_lines.MoveNext())
        {
            WriteLine(wrapper.Unwrap(_lines.Line));
            return true;
        }

        var unfinished = wrapper.TakeUnfinished();
        if (unfinished.IsEmpty)
            return false;
        WriteLine(unfinished);
        return true;
    }
}
