using System.Collections.Concurrent;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace HierCache.Benchmarks.Faults;

/// <summary>Serves a catalog, fresh for a day, and counts what it sends. A share of its answers is slow.</summary>
internal sealed class Origin(Catalog catalog, double slowShare) : IAsyncDisposable
{
    private static readonly TimeSpan SlowDelay = TimeSpan.FromMilliseconds(400);

    private readonly WebApplication _server = CreateServer();
    private long _requests;
    private volatile int _latestSlow;

    public string Url => _server.Urls.Single();

    public long Requests => Interlocked.Read(ref _requests);

    /// <summary>How often each object's body has been sent.</summary>
    public ConcurrentDictionary<int, int> Sent { get; } = new();

    /// <summary>The object whose fetch a purge is most likely to overtake.</summary>
    public int LatestSlow => _latestSlow;

    public Task StartAsync()
    {
        _server.Run(AnswerAsync);
        return _server.StartAsync();
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    private static WebApplication CreateServer()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddSingleton<IHostLifetime, NoSignals>();
        return builder.Build();
    }

    // The version is read before any delay, so a slow answer can be out of date when it arrives.
    private async Task AnswerAsync(HttpContext context)
    {
        Interlocked.Increment(ref _requests);
        var id = Catalog.IdOf(context.Request.Path.Value!);
        var version = catalog.VersionOf(id);
        var etag = Catalog.ETagOf(version);
        var response = context.Response;
        response.Headers.CacheControl = "max-age=86400";
        response.Headers.ETag = etag;
        await SometimesDelayAsync(id);

        var conditions = context.Request.GetTypedHeaders().IfNoneMatch;
        if (conditions.Any(condition => condition.Tag == etag))
        {
            response.StatusCode = StatusCodes.Status304NotModified;
            return;
        }

        Sent.AddOrUpdate(id, 1, (_, times) => times + 1);
        var body = catalog.BodyOf(id, version);
        var isChunked = id % 3 == 0;
        response.ContentLength = isChunked ? null : body.Length;
        var half = body.Length / 2;
        await response.Body.WriteAsync(body[..half]);
        await SometimesDelayAsync(id);
        await response.Body.WriteAsync(body[half..]);
    }

    private async Task SometimesDelayAsync(int id)
    {
        // An answer has two chances: before its head, and in the middle of its body.
        if (Random.Shared.NextDouble() >= slowShare / 2)
            return;
        _latestSlow = id;
        await Task.Delay(SlowDelay);
    }

    /// <summary>The default lifetime would take Ctrl-C for itself, and the benchmark would run on.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
