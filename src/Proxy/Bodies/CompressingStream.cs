using System.IO.Compression;

namespace HierCache.Proxy.Bodies;

/// <summary>Another body in gzip or Brotli. If that one breaks off, so does this, with no proper end.</summary>
internal sealed class CompressingStream : BodyStream
{
    // A body is compressed once and sent often, but its first client is waiting.
    private const int BrotliQuality = 5;

    private readonly BodyStream _source;
    private readonly MemoryStream _output = new();
    private readonly Stream _encoder;
    private readonly byte[] _block = new byte[BlockBytes];
    private int _taken;
    private bool _hasEnded;

    public CompressingStream(BodyStream source, string coding)
    {
        _source = source;
        _encoder =
            coding == "br"
                ? new BrotliStream(_output, new BrotliCompressionOptions { Quality = BrotliQuality }, leaveOpen: true)
                : new GZipStream(_output, CompressionLevel.Optimal, leaveOpen: true);
    }

    public override long? Length => null;

    public override async ValueTask<int> ReadAsync(Memory<byte> destination, CancellationToken cancel)
    {
        while (_taken == _output.Length && !_hasEnded)
        {
            var count = await _source.ReadAsync(_block, cancel);

            // The read may have ended on an I/O thread, which must not be held up.
            await Task.Run(() => Encode(count), CancellationToken.None);
        }

        var copied = Math.Min(destination.Length, (int)_output.Length - _taken);
        _output.GetBuffer().AsMemory(_taken, copied).CopyTo(destination);
        _taken += copied;
        return copied;
    }

    public override void Dispose()
    {
        _source.Dispose();
        _encoder.Dispose();
        _output.Dispose();
    }

    private void Encode(int count)
    {
        _output.SetLength(0);
        _taken = 0;
        _hasEnded = count == 0;
        if (_hasEnded)
            _encoder.Dispose();
        else
            _encoder.Write(_block, 0, count);
    }
}
