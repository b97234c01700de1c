using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>One key a line, with no sizes and no times.</summary>
internal sealed class KeyList(TraceContext context) : LineParser
{
    public override Traits Traits => Traits.None;

    public override IReadOnlyDictionary<Field, string> Fields =>
        new Dictionary<Field, string> { [Field.Key] = "whole line" };

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var key = LogText.Trim(line);
        context.SetKey(ref entry, [], key);
        var isKey = key is not ([] or [(byte)'#', ..]) && !key.ContainsAnyInRange((byte)0, (byte)' ');
        return isKey ? SkipReason.None : SkipReason.Malformed;
    }
}
