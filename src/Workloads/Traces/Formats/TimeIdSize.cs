using System.Buffers;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>The <c>time id size</c> lines that cache simulators share. LRB's go on with whole numbers.</summary>
internal sealed class TimeIdSize(TraceContext context) : LineParser
{
    private static readonly SearchValues<byte> DigitsAndBlanks = SearchValues.Create("0123456789 \t"u8);

    public override Traits Traits => Traits.Sizes | Traits.Times;

    public override IReadOnlyDictionary<Field, string> Fields =>
        new Dictionary<Field, string>
        {
            [Field.Key] = "column 2",
            [Field.Size] = "column 3",
            [Field.Time] = "column 1",
        };

    public override SkipReason Parse(ReadOnlySpan<byte> line, ref Entry entry)
    {
        var time = LogText.TakeWord(ref line);
        var id = LogText.TakeWord(ref line);
        var size = LogText.TakeWord(ref line);
        if (size.IsEmpty || line.IndexOfAnyExcept(DigitsAndBlanks) >= 0)
            return SkipReason.Malformed;
        if (!LogText.TrySize(size, out entry.Size) || !context.Times.TryParse(time, out entry.Time))
            return SkipReason.Malformed;

        context.SetKey(ref entry, [], id);
        return SkipReason.None;
    }
}
