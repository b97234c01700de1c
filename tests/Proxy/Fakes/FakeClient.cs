using System.IO.Pipelines;
using System.Text;
using HierCache.Proxy;
using HierCache.Proxy.Clients;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace HierCache.Tests.Proxy.Fakes;

/// <summary>A response as its client got it. <c>IsBroken</c> says that the proxy cut the connection.</summary>
internal sealed record Received(int Status, IHeaderDictionary Fields, string Body, bool IsBroken)
{
    public string CacheStatus => this["Cache-Status"];

    public string this[string name] => Fields[name];
}

/// <summary>One request under way. Until its body is read, the proxy can send it only a little.</summary>
internal sealed class FakeClient : IHttpRequestLifetimeFeature, IHttpRequestBodyDetectionFeature, IDisposable
{
    private readonly DefaultHttpContext _context = new();
    private readonly Pipe _body = new(new PipeOptions(useSynchronizationContext: false));
    private readonly CancellationTokenSource _aborted = new();
    private readonly StringBuilder _read = new();
    private Task _handling;

    /// <summary>The target is a path, or a whole https URL.</summary>
    public FakeClient(string method, string target, int edge, string[] fields)
    {
        var request = _context.Features.Get<IHttpRequestFeature>();
        request.Protocol = "HTTP/1.1";
        request.Method = method;
        request.Scheme = target.StartsWith("https:", StringComparison.Ordinal) ? "https" : "http";
        request.RawTarget = target;
        request.Headers.Host = "www.example";
        foreach (var field in fields.Select(line => line.Split(": ", 2)))
            request.Headers[field[0]] = field[1];

        _context.Response.Body = _body.Writer.AsStream(leaveOpen: true);
        _context.Features.Set(new ClientConnection(edge, System.Net.IPAddress.Loopback));
        _context.Features.Set<IHttpRequestLifetimeFeature>(this);
        _context.Features.Set<IHttpRequestBodyDetectionFeature>(this);
        _context.RequestServices = FakeSilo.WebServices;
        RequestAborted = _aborted.Token;
    }

    public CancellationToken RequestAborted { get; set; }

    public bool CanHaveBody { get; private set; }

    public void Upload(Stream body)
    {
        CanHaveBody = true;
        _context.Request.Headers.TransferEncoding = "chunked";
        _context.Request.Body = body;
    }

    public FakeClient Start(Pipeline pipeline)
    {
        _handling = HandleAsync(pipeline);
        return this;
    }

    /// <summary>Waits for the next bytes of the body. Null at its end.</summary>
    public async Task<string> ReadSomeAsync()
    {
        var result = await _body.Reader.ReadAsync().AsTask().WaitAsync(FakeSite.HangTimeout);
        var text = Encoding.Latin1.GetString(result.Buffer);
        _body.Reader.AdvanceTo(result.Buffer.End);
        _read.Append(text);
        return text == "" && result.IsCompleted ? null : text;
    }

    public async Task<Received> ReadAllAsync()
    {
        while (await ReadSomeAsync() is not null)
            continue;
        await _handling;
        return new Received(
            _context.Response.StatusCode,
            _context.Response.Headers,
            _read.ToString(),
            _aborted.IsCancellationRequested
        );
    }

    public async Task LeaveAsync()
    {
        await _aborted.CancelAsync();
        await _body.Reader.CompleteAsync();
        await _handling.WaitAsync(FakeSite.HangTimeout);
    }

    public void Abort() => _aborted.Cancel();

    public void Dispose() => _aborted.Dispose();

    private async Task HandleAsync(Pipeline pipeline)
    {
        // As under Kestrel, and unlike under the test runner, continuations have no context to return to.
        var runner = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        var handling = pipeline.HandleAsync(_context);
        SynchronizationContext.SetSynchronizationContext(runner);
        try
        {
            await handling;
        }
        finally
        {
            await _body.Writer.CompleteAsync();
        }
    }
}
