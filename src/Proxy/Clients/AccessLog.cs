using System.Text.Json;
using System.Threading.Channels;
using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Clients;

/// <summary>One JSON line a request, in a form that <c>run</c> and <c>analyze</c> read. A slow disk loses lines, and says so, but never slows a client.</summary>
internal sealed class AccessLog : IAsyncDisposable
{
    private readonly Channel<Line> _lines = Channel.CreateBounded<Line>(
        new BoundedChannelOptions(1 << 17) { SingleReader = true }
    );
    private readonly Task _writing;
    private readonly Action<string> _warn;
    private long _lost;

    public AccessLog(string path, CacheTree tree, Action<string> warn)
    {
        _warn = warn;
        Stream Open()
        {
            try
            {
                return path == "-"
                    ? Console.OpenStandardOutput()
                    : new FileStream(
                        path,
                        FileMode.Append,
                        FileAccess.Write,
                        FileShare.ReadWrite | FileShare.Delete,
                        bufferSize: 0
                    );
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                throw new BadInputException($"cannot write the access log '{path}': {error.Message}");
            }
        }

        Open().Dispose();
        _writing = Task.Run(() => WriteAsync(Open, tree));
    }

    /// <summary><paramref name="charged"/> is what a cache counts for the object, or 0 for one that no cache may keep.</summary>
    public void Add(ClientRequest request, long bytes, long charged)
    {
        var context = request.Context;
        if (
            !_lines.Writer.TryWrite(
                new Line(
                    Clock.Now,
                    context.Connection.RemoteIpAddress,
                    context.Request.Method,
                    request.CacheRequest.Resource,
                    context.Response.StatusCode,
                    bytes,
                    charged,
                    request.Edge,
                    context.Response.Headers["Cache-Status"]
                )
            )
        )
            Interlocked.Increment(ref _lost);
    }

    public async ValueTask DisposeAsync()
    {
        _lines.Writer.Complete();
        await _writing;
    }

    private static void Write(Utf8JsonWriter json, Line line, CacheTree tree)
    {
        json.WriteStartObject();
        json.WriteNumber("time", Math.Round(line.Time, 6));
        json.WriteString("client", line.Client?.ToString());
        json.WriteString("method", line.Method);
        json.WriteString("host", line.Resource.Host);
        json.WriteString("url", line.Resource.Target);
        json.WriteNumber("status", line.Status);
        json.WriteNumber("bytes", line.Bytes);
        json.WriteNumber("objectSize", line.Charged);
        json.WriteString("edge", tree.Caches[line.Edge].Name);
        json.WriteString("cacheStatus", line.CacheStatus);
        json.WriteEndObject();
    }

    // The file is opened for each burst of whole lines, so that it can be rotated with no signal.
    private async Task WriteAsync(Func<Stream> open, CacheTree tree)
    {
        var burst = new MemoryStream();
        await using var json = new Utf8JsonWriter(burst);
        while (await _lines.Reader.WaitToReadAsync())
        {
            var count = 0;
            for (
                burst.SetLength(0);
                burst.Length < 1 << 22 && _lines.Reader.TryRead(out var line);
                count++, json.Reset()
            )
            {
                Write(json, line, tree);
                json.Flush();
                burst.WriteByte((byte)'\n');
            }

            try
            {
                await using var file = open();
                burst.WriteTo(file);
                if (Interlocked.Exchange(ref _lost, 0) is > 0 and var lost)
                    _warn($"the access log could not be written for a while, and lacks {lost:N0} lines");
            }
            catch (Exception error) when (error is IOException or BadInputException)
            {
                if (Interlocked.Add(ref _lost, count) == count)
                    _warn($"cannot write the access log: {error.Message}");
            }

            await Task.Delay(_lines.Reader.Count > 1000 ? 0 : 50);
        }
    }

    private sealed record Line(
        double Time,
        System.Net.IPAddress? Client,
        string Method,
        Resource Resource,
        int Status,
        long Bytes,
        long Charged,
        int Edge,
        string? CacheStatus
    );
}
