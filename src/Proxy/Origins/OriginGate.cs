using System.Net;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Origins;

/// <summary>
/// Bounds how many requests wait for an origin to begin its answer, and for how long, and measures the wait. A request
/// waits only from the end of its upload to the head of its response, so long bodies take no place here.
/// </summary>
internal sealed class OriginGate(ProxyServices proxy) : DelegatingHandler(proxy.Host.Transport)
{
    private int _waiting;

    /// <exception cref="OriginException">The origin gave no answer, and the caller did not cancel.</exception>
    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        if (!request.Options.TryGetValue(Origin.HealthOption, out var health))
            throw new InvalidOperationException("the request has not been addressed to an origin");

        var asked = proxy.Time.GetTimestamp();
        using var wait = new Wait(this, proxy, health, cancellationToken);
        if (Volatile.Read(ref _waiting) >= proxy.Settings.MaxMisses)
            throw new OriginException(OriginFailure.Overloaded);

        // The HTTP client repeats a request that has no content when a connection closes, whatever its method.
        if (!Methods.IsSafe(request.Method.Method))
            request.Content ??= new ByteArrayContent([]);

        if (request.Content is null)
            wait.Begin();
        else
            request.Content = new WatchedContent(request.Content, onSent: wait.Begin);

        try
        {
            var response = await base.SendAsync(request, wait.Token);
            if (Framing.FaultOf(response) is not { } fault)
            {
                proxy.Metrics.CountOriginResponse((int)response.StatusCode, wait.Elapsed);
                health.Answered((int)response.StatusCode);
                return response;
            }

            response.Dispose();
            health.Failed(OriginFailure.Invalid, asked);
            throw new OriginException(OriginFailure.Invalid, new InvalidDataException(fault));
        }
        catch (Exception error) when (OriginException.IsTransport(error) && !cancellationToken.IsCancellationRequested)
        {
            // During an upload, it may be the client that has failed.
            var failure = OriginException.From(error);
            if (wait.HasBegun || OriginException.IsBeforeSending(failure.Failure))
                health.Failed(failure.Failure, asked);
            throw failure;
        }
    }

    private sealed class Wait : IDisposable
    {
        private readonly OriginGate _gate;
        private readonly ProxyServices _proxy;
        private readonly ServerHealth _health;
        private readonly CancellationTokenSource _deadline;
        private readonly CancellationTokenRegistration _link;
        private long? _began;
        private bool _isOver;

        public Wait(OriginGate gate, ProxyServices proxy, ServerHealth health, CancellationToken cancel)
        {
            _health = health;
            _gate = gate;
            _proxy = proxy;
            _deadline = new CancellationTokenSource(Timeout.InfiniteTimeSpan, proxy.Time);
            _link = cancel.UnsafeRegister(deadline => ((CancellationTokenSource)deadline!).Cancel(), _deadline);
        }

        public CancellationToken Token => _deadline.Token;

        public bool HasBegun => _began is not null;

        public TimeSpan Elapsed => _began is { } began ? _proxy.Time.GetElapsedTime(began) : TimeSpan.Zero;

        // An origin may answer before an upload has ended, so this can come after the end.
        public void Begin()
        {
            lock (_deadline)
            {
                if (_isOver || _began is not null)
                    return;
                _began = _proxy.Time.GetTimestamp();
                CountWaiting(+1);
                _deadline.CancelAfter(_proxy.Settings.OriginTimeout);
            }
        }

        public void Dispose()
        {
            _link.Dispose();
            lock (_deadline)
            {
                _isOver = true;
                if (_began is not null)
                    CountWaiting(-1);
                _deadline.Dispose();
            }
        }

        private void CountWaiting(int change)
        {
            Interlocked.Add(ref _gate._waiting, change);
            _health.CountWaiting(change);
        }
    }

    private sealed class WatchedContent : HttpContent
    {
        private readonly HttpContent _content;
        private readonly Action _onSent;

        public WatchedContent(HttpContent content, Action onSent)
        {
            _content = content;
            _onSent = onSent;
            foreach (var (name, values) in content.Headers.NonValidated)
                Headers.TryAddWithoutValidation(name, values);
        }

        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
            SerializeToStreamAsync(stream, context, CancellationToken.None);

        protected override async Task SerializeToStreamAsync(
            Stream stream,
            TransportContext? context,
            CancellationToken cancellationToken
        )
        {
            await _content.CopyToAsync(stream, context, cancellationToken);
            _onSent();
        }

        protected override bool TryComputeLength(out long length)
        {
            length = _content.Headers.ContentLength ?? 0;
            return _content.Headers.ContentLength is not null;
        }
    }
}
