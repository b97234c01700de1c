namespace HierCache.Workloads.Traces.Input;

/// <summary>
/// The xz or bzip2 streams of a file, one after another, as <c>cat</c> and parallel compressors join them. The
/// library's decoder reads one, and ignores what follows.
/// </summary>
internal sealed class JoinedStreams(Stream packed, Func<Stream, Stream> openDecoder) : ReadOnlyStream
{
    private readonly CompressedInput _input = new(packed);
    private Stream? _decoder;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            return buffer.IsEmpty ? 0 : ReadAcrossStreams(buffer);
        }
        catch (Exception error) when (error is not (IOException or OutOfMemoryException))
        {
            // Damaged data makes the decoders throw exceptions of many kinds.
            throw new InvalidDataException(error.Message, error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _decoder?.Dispose();
        _input.Dispose();
        base.Dispose(disposing);
    }

    private int ReadAcrossStreams(Span<byte> buffer)
    {
        while (_decoder is not null || _input.SkipPadding())
        {
            _decoder ??= openDecoder(_input);
            var count = _decoder.Read(buffer);
            if (count > 0)
                return count;

            _decoder.Dispose();
            _decoder = null;
        }

        return 0;
    }
}
