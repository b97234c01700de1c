namespace HierCache.Workloads.Traces.Formats;

/// <summary>The <c>time id size</c> lines that cache simulators share.</summary>
internal sealed class TimeIdSize(TraceContext context) : LineParser
{
    public override Traits Traits => Traits.Sizes | Traits.Times;

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var time = LogText.TakeWord(ref line);
        var id = LogText.TakeWord(ref line);
        var size = LogText.TakeWord(ref line);
        var hasThreeWords = !size.IsEmpty && LogText.Trim(line).IsEmpty;
        if (!hasThreeWords)
            return SkipReason.Malformed;
        if (!LogText.TrySize(size, out entry.Size) || !context.Times.TryParse(time, out entry.Time))
            return SkipReason.Malformed;

        context.SetKey(ref entry, [], id);
        return SkipReason.None;
    }
}
