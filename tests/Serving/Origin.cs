using System.Collections.Concurrent;
using System.Net;
using HierCache.Silo.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;

namespace HierCache.Tests.Serving;

/// <summary>An origin on loopback. A handler is told which request for its URL this is, from 1.</summary>
internal sealed class Origin : IAsyncDisposable
{
    private readonly ConcurrentDictionary<string, Func<HttpContext, int, Task>> _handlers = [];
    private readonly ConcurrentDictionary<string, int> _seen = [];
    private WebApplication _server;

    public string Url { get; private set; }

    public static async Task<Origin> StartAsync(Authority? tls = null)
    {
        var origin = new Origin();
        var builder = WebHosts.New(NullLoggerFactory.Instance);
        var listener = new Listener(new IPEndPoint(IPAddress.Loopback, Machine.FreePort()), IsSecure: tls is not null);
        builder.WebHost.ConfigureKestrel(kestrel =>
            listener.AddTo(kestrel, tls is null ? null : HttpsCertificate.Load(tls.Certificate, tls.Key))
        );
        origin._server = builder.Build();
        origin.Url = $"{listener}";
        origin._server.UseWebSockets().Run(origin.AnswerAsync);
        await origin._server.StartAsync();
        return origin;
    }

    public static Task Send(HttpContext context, string body, params string[] fields)
    {
        foreach (var field in fields.Select(line => line.Split(": ", 2)))
            context.Response.Headers.Append(field[0], field[1]);
        context.Response.ContentLength = body.Length;
        return context.Response.WriteAsync(body);
    }

    /// <summary>Returns a new path that the handler answers, with all that lies under it.</summary>
    public string Add(Func<HttpContext, int, Task> handler)
    {
        var path = $"/{Guid.NewGuid():N}";
        _handlers[path] = handler;
        return path;
    }

    /// <summary>The body is the request's number: v1, v2, ...</summary>
    public string Add(params string[] fields) => Add((context, count) => Send(context, $"v{count}", fields));

    /// <summary>The same, but nothing is answered before the gate opens.</summary>
    public string AddAfter(Task gate, params string[] fields) =>
        Add(
            async (context, count) =>
            {
                await gate;
                await Send(context, $"v{count}", fields);
            }
        );

    public int Seen(string target) => _seen.GetValueOrDefault(target);

    public Task UntilSeen(string target, int count = 1) =>
        Child.Until(() => Task.FromResult(Seen(target) >= count), $"the origin has {count} requests");

    public async ValueTask DisposeAsync()
    {
        await _server.StopAsync(new CancellationToken(canceled: true));
        await _server.DisposeAsync();
    }

    private Task AnswerAsync(HttpContext context)
    {
        var count = _seen.AddOrUpdate(context.Request.Path + context.Request.QueryString, 1, (_, before) => before + 1);
        var firstStep = context.Request.Path.Value.Split('/')[1];
        return _handlers[$"/{firstStep}"](context, count);
    }
}
