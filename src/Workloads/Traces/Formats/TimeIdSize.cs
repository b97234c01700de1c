namespace HierCache.Workloads.Traces.Formats;

/// <summary>The <c>time id size</c> lines that cache simulators share.</summary>
internal sealed class TimeIdSize(TraceContext context) : LineParser
{
    public override Traits Traits => Traits.Sizes | Traits.Times;

    public override Skip Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var time = Values.TakeWord(ref line);
        var id = Values.TakeWord(ref line);
        var size = Values.TakeWord(ref line);
        entry.Key = ObjectKey.OfName(id);
        return
            !size.IsEmpty
            && Values.Trim(line).IsEmpty
            && Values.TrySize(size, out entry.Size)
            && context.Times.TryParse(time, out entry.Time)
            ? Skip.None
            : Skip.Malformed;
    }
}
