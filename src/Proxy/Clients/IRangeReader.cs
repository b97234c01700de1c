using System.IO.Pipelines;

namespace HierCache.Proxy.Clients;

/// <summary>One client's way to the ranges of a body whose length is known.</summary>
internal interface IRangeReader
{
    /// <summary>Completes when the caches have what was read last. See <see cref="Reply.Storing"/>.</summary>
    Task Storing { get; }

    /// <summary>Waits for the first bytes of a range, and adds them to the output unsent. Returns how many.</summary>
    /// <exception cref="IOException">The body broke off.</exception>
    ValueTask<int> CopyAsync(ByteRange range, PipeWriter output, CancellationToken cancel);
}
