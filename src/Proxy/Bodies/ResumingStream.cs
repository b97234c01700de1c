using System.IO.Hashing;

namespace HierCache.Proxy.Bodies;

/// <summary>A silo stopped answering while it was sending a body.</summary>
internal sealed class SiloLostException() : IOException("a silo was lost in the middle of a body");

/// <summary>
/// Reads a body from another silo. If that silo is lost, it goes on from a new fetch, but only if that begins with the
/// very bytes that were already passed on.
/// </summary>
/// <param name="first">The stream from the other silo.</param>
/// <param name="fetchAgain">Gives the same response from the origin, or throws an <see cref="IOException"/>.</param>
internal sealed class ResumingStream(BodyStream first, Func<Task<BodyStream>> fetchAgain) : BodyStream
{
    private readonly XxHash3 _passedOn = new();
    private BodyStream _source = first;
    private long _offset;

    public override long? Length { get; } = first.Length;

    public override async ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancel)
    {
        int count;
        try
        {
            count = await _source.ReadAsync(destination, cancel);
        }
        catch (SiloLostException)
        {
            await ResumeAsync(destination, cancel);
            count = await _source.ReadAsync(destination, cancel);
        }

        _passedOn.Append(destination.Span[..count]);
        _offset += count;
        if (_offset > Length || (count == 0 && _offset < Length))
            throw Changed();
        return count;
    }

    public override void Dispose() => _source.Dispose();

    public static IOException Changed() => new("a silo was lost in the middle of a body, and the origin's has changed");

    private async Task ResumeAsync(Memory<byte> scratch, CancellationToken cancel)
    {
        var again = await fetchAgain();
        _source.Dispose();
        _source = again;

        var start = new XxHash3();
        var remaining = _offset;
        while (remaining > 0)
        {
            var count = await again.ReadAsync(scratch[..(int)Math.Min(scratch.Length, remaining)], cancel);
            if (count == 0)
                throw Changed();
            start.Append(scratch.Span[..count]);
            remaining -= count;
        }

        if (start.GetCurrentHashAsUInt64() != _passedOn.GetCurrentHashAsUInt64())
            throw Changed();
    }
}
