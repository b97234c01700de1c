namespace HierCache.Workloads.Traces.Wrappers;

/// <summary>What <c>kubectl logs --prefix</c> writes: <c>[pod/name/container] line</c>.</summary>
internal sealed class KubectlPrefix : Wrapper
{
    public override string Name => "kubectl";

    public override bool TryUnwrap(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> inner)
    {
        inner = line;
        var source = PrefixText.TakeField(ref inner);
        return source.StartsWith("[pod/"u8) && source.EndsWith((byte)']');
    }
}
