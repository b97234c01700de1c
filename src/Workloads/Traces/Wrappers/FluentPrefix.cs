namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>
/// What the file outputs put around a record: <c>tag: [time, {record}]</c> in Fluent Bit, and the time, the tag and the
/// record between tabs in Fluentd.
/// </summary>
internal sealed class FluentPrefix : Wrapper
{
    public override string Name => "Fluent";

    public override bool TryUnwrap(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> inner) =>
        TryFluentBit(line, out inner) || TryFluentd(line, out inner);

    private static bool TryFluentBit(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> record)
    {
        record = line;
        if (!PrefixText.TakeField(ref record).EndsWith((byte)':'))
            return false;

        var time = PrefixText.TakeField(ref record);
        if (time is not [(byte)'[', .., (byte)','] || record is not [(byte)'{', .., (byte)']'])
            return false;
        record = record[..^1];
        return true;
    }

    private static bool TryFluentd(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> record)
    {
        record = line;
        var time = PrefixText.TakeField(ref record, '\t');
        var tag = PrefixText.TakeField(ref record, '\t');
        return PrefixText.IsTimestamp(time) && !tag.IsEmpty && record is [(byte)'{', .., (byte)'}'];
    }
}
