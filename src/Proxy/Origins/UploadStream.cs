namespace HierCache.Proxy.Origins;

/// <summary>
/// An HTTP/1 connection to an origin that outlives a failed write. An origin may refuse an upload and close, and the
/// HTTP client would then report the write's failure and never read the refusal. If there is none, the read fails
/// instead.
/// </summary>
internal sealed class UploadStream(Stream inner) : DelegatingStream(inner)
{
    private bool _isClosedForWriting;

    public override async ValueTask WriteAsync(
        ReadOnlyMemory<byte> buffer,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            if (!_isClosedForWriting)
                await base.WriteAsync(buffer, cancellationToken);
        }
        catch (IOException)
        {
            _isClosedForWriting = true;
        }
    }
}
