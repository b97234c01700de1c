namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>The time that <c>--timestamps</c> adds in kubectl, Docker and Compose.</summary>
internal sealed class TimestampPrefix : Wrapper
{
    public override string Name => "timestamps";

    public override bool IsCertain => false;

    public override bool TryUnwrap(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> inner)
    {
        inner = line;
        return PrefixText.IsTimestamp(PrefixText.TakeField(ref inner));
    }
}
