using System.Collections.Concurrent;
using System.IO.Pipelines;
using System.Net;
using System.Text;

namespace HierCache.Tests.Proxy.Fakes;

/// <summary>A request as the origin saw it. <c>Number</c> counts the requests for its URL, from 1.</summary>
internal sealed record Seen(int Number, string Method, string Target, Dictionary<string, string> Fields)
{
    public string Server { get; init; }

    public string this[string name] => Fields.GetValueOrDefault(name);
}

/// <summary>An origin with no socket.</summary>
internal sealed class FakeOrigin : HttpMessageHandler
{
    public const string Address = "http://origin.internal:9000";
    public const string Fresh = "Cache-Control: max-age=600";

    private readonly ConcurrentDictionary<string, int> _counts = [];
    private Func<Seen, Task<HttpResponseMessage>> _handler;

    public FakeOrigin() => AnswersWith(Fresh);

    public ConcurrentQueue<Seen> Requests { get; } = [];

    public int Count => Requests.Count;

    public static HttpResponseMessage Ok(string body, params string[] fields) => Status(200, body, fields);

    public static HttpResponseMessage Status(int status, string body, params string[] fields)
    {
        var content = new ByteArrayContent(Encoding.Latin1.GetBytes(body));
        content.Headers.ContentLength = body.Length;
        return Create(status, content, fields);
    }

    public static HttpResponseMessage Create(int status, HttpContent content, params string[] fields)
    {
        var response = new HttpResponseMessage((HttpStatusCode)status) { Content = content };
        foreach (var field in fields.Select(line => line.Split(": ", 2)))
        {
            if (!response.Headers.TryAddWithoutValidation(field[0], field[1]))
                content.Headers.TryAddWithoutValidation(field[0], field[1]);
        }

        return response;
    }

    public static HttpRequestException Refused() =>
        new(HttpRequestError.ConnectionError, "refused", new System.Net.Sockets.SocketException(10061));

    /// <summary>The body is the request's number: v1, v2, ...</summary>
    public void AnswersWith(params string[] fields) => Answers(seen => Ok($"v{seen.Number}", fields));

    public void Answers(Func<Seen, HttpResponseMessage> handler) => _handler = seen => Task.FromResult(handler(seen));

    public void AnswersLater(Func<Seen, Task<HttpResponseMessage>> handler) => _handler = handler;

    /// <summary>Holds every answer back until the result is set.</summary>
    public TaskCompletionSource Pause()
    {
        var gate = new TaskCompletionSource();
        var handler = _handler;
        _handler = async seen =>
        {
            await gate.Task;
            return await handler(seen);
        };
        return gate;
    }

    public Task UntilCount(int count) => FakeSite.Until(() => Count >= count);

    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        var headers = request.Headers.NonValidated.Concat(request.Content?.Headers.NonValidated ?? default);
        var fields = headers.ToDictionary(
            field => field.Key,
            field => field.Value.ToString(),
            StringComparer.OrdinalIgnoreCase
        );
        var target = request.RequestUri.PathAndQuery;
        var seen = new Seen(
            _counts.AddOrUpdate(target, 1, (_, count) => count + 1),
            request.Method.Method,
            target,
            fields
        )
        {
            Server = request.RequestUri.Host,
        };
        Requests.Enqueue(seen);
        if (request.Content is not null)
            await request.Content.CopyToAsync(Stream.Null, cancellationToken);
        return await _handler(seen).WaitAsync(cancellationToken);
    }
}

/// <summary>A body that a test sends bit by bit.</summary>
internal sealed class SlowBody
{
    private readonly Pipe _pipe = new();

    public HttpResponseMessage Response(long? length, params string[] fields)
    {
        var content = new StreamContent(_pipe.Reader.AsStream());
        content.Headers.ContentLength = length;
        return FakeOrigin.Create(200, content, fields);
    }

    /// <summary>False once the proxy has closed the body.</summary>
    public async Task<bool> SendAsync(string text) =>
        !(await _pipe.Writer.WriteAsync(Encoding.Latin1.GetBytes(text))).IsCompleted;

    public void End() => _pipe.Writer.Complete();

    public void Break() => _pipe.Writer.Complete(new IOException("the connection was reset"));
}
