namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>
/// The files of containerd and CRI-O: <c>time stream tags line</c>. The first tag is P for a part of a line, and F for
/// a whole line or its last part.
/// </summary>
internal sealed class CriPrefix : Wrapper
{
    private readonly PartialLines _parts = new();

    public override string Name => "CRI";

    public override bool TryUnwrap(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> inner)
    {
        inner = line;
        if (!PrefixText.IsTimestamp(PrefixText.TakeField(ref inner)))
            return false;

        var isError = PrefixText.TrySkip(ref inner, "stderr "u8);
        if (!isError && !PrefixText.TrySkip(ref inner, "stdout "u8))
            return false;

        var tags = PrefixText.TakeField(ref inner);
        if (PrefixText.TakeField(ref tags, ':') is not [((byte)'P' or (byte)'F') and var tag])
            return false;
        inner = _parts.Add(inner, isError, isLast: tag == 'F');
        return true;
    }

    public override ReadOnlySpan<byte> TakeUnfinished() => _parts.TakeUnfinished();
}
