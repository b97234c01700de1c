namespace HierCache.Workloads.Synthetic;

/// <summary>A reader that generates a known number of requests.</summary>
internal abstract class SyntheticReader(long requests) : AccessReader
{
    private long _generated;

    public override double? Progress => (double)_generated / requests;

    public sealed override int Read(Span<Access> buffer)
    {
        var count = (int)Math.Min(buffer.Length, requests - _generated);
        foreach (ref var access in buffer[..count])
            access = Generate(_generated++);
        return count;
    }

    public sealed override void Dispose() { }

    protected abstract Access Generate(long number);
}
