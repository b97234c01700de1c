using System.Buffers;
using HierCache.Workloads.Traces.Input;

namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>
/// Joins the parts into which a container runtime cuts a long line. A line of standard error may come between the
/// parts of one of standard output, so each stream is joined apart.
/// </summary>
internal sealed class PartialLines
{
    private readonly ArrayBufferWriter<byte> _output = new();
    private readonly ArrayBufferWriter<byte> _errors = new();

    /// <summary>The whole line if this part ends it, and otherwise nothing. Valid until the next call.</summary>
    public ReadOnlySpan<byte> Add(ReadOnlySpan<byte> part, bool isError, bool isLast)
    {
        var parts = isError ? _errors : _output;
        if (isLast && parts.WrittenCount == 0)
            return part;

        // A line past the limit is handed on, for the reader of lines to refuse.
        parts.Write(part);
        return isLast || parts.WrittenCount > LineReader.MaxLineBytes ? Take(parts) : [];
    }

    public ReadOnlySpan<byte> TakeUnfinished() => Take(_output.WrittenCount > 0 ? _output : _errors);

    private static ReadOnlySpan<byte> Take(ArrayBufferWriter<byte> parts)
    {
        var line = parts.WrittenSpan;
        parts.ResetWrittenCount();
        return line;
    }
}
