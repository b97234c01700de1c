using System.Text.Json;
using System.Threading.Channels;
using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Messages;
using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Clients;

/// <summary>
/// One JSON line a request, in a form that <c>run</c> and <c>analyze</c> read. A slow disk loses lines, and the log
/// says so, but it never slows a client.
/// </summary>
internal sealed class AccessLog : IAsyncDisposable
{
    private const int MaxQueuedLines = 1 << 17;
    private const int MaxBurstBytes = 1 << 22;
    private const int LinesWorthABurst = 1000;
    private static readonly TimeSpan BurstInterval = TimeSpan.FromMilliseconds(50);

    private readonly Channel<Line> _lines = Channel.CreateBounded<Line>(
        new BoundedChannelOptions(MaxQueuedLines) { SingleReader = true }
    );
    private readonly string _path;
    private readonly CacheTree _tree;
    private readonly ILogger _log;
    private readonly Task _writing;
    private long _lost;

    public AccessLog(string path, CacheTree tree, ILogger log)
    {
        _path = path;
        _tree = tree;
        _log = log;
        try
        {
            Open().Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"cannot write the access log '{path}': {error.Message}");
        }

        _writing = Task.Run(WriteAllAsync);
    }

    public void Add(ClientRequest client)
    {
        var response = client.Context.Response;
        var line = new Line
        {
            Request = (client.Request.Time, client.Method, client.Request.Host, client.Request.Target),
            Client = client.Address.Client,
            Status = response.StatusCode,
            Bytes = client.BytesSent,
            StoredSize = client.StoredSize,
            Edge = client.Edge,
            CacheStatus = response.Headers[CacheStatus.Name],
        };
        if (!_lines.Writer.TryWrite(line))
            Interlocked.Increment(ref _lost);
    }

    public async ValueTask DisposeAsync()
    {
        _lines.Writer.Complete();
        await _writing;
    }

    // The file is opened for each burst of whole lines, so that it can be rotated with no signal.
    private Stream Open() =>
        _path == "-"
            ? Console.OpenStandardOutput()
            : new FileStream(
                _path,
                FileMode.Append,
                FileAccess.Write,
                FileShare.ReadWrite | FileShare.Delete,
                bufferSize: 0
            );

    private async Task WriteAllAsync()
    {
        using var burst = new MemoryStream();
        while (await _lines.Reader.WaitToReadAsync())
        {
            var lines = Fill(burst);
            Append(burst, lines);
            if (_lines.Reader.Count < LinesWorthABurst)
                await Task.Delay(BurstInterval);
        }
    }

    private int Fill(MemoryStream burst)
    {
        burst.SetLength(0);
        using var json = new Utf8JsonWriter(burst);
        var lines = 0;
        while (burst.Length < MaxBurstBytes && _lines.Reader.TryRead(out var line))
        {
            Write(json, line);
            json.Flush();
            json.Reset();
            burst.WriteByte((byte)'\n');
            lines++;
        }

        return lines;
    }

    private void Append(MemoryStream burst, int lines)
    {
        try
        {
            using var file = Open();
            burst.WriteTo(file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Interlocked.Add(ref _lost, lines);
            _log.AccessLogFailed(error.Message);
            return;
        }

        var lost = Interlocked.Exchange(ref _lost, 0);
        if (lost > 0)
            _log.AccessLogLinesLost(lost);
    }

    private void Write(Utf8JsonWriter json, Line line)
    {
        json.WriteStartObject();
        json.WriteNumber("time", line.Request.Time);
        json.WriteString("client", line.Client);
        json.WriteString("method", line.Request.Method);
        json.WriteString("host", line.Request.Host);
        json.WriteString("url", line.Request.Target);
        json.WriteNumber("status", line.Status);
        json.WriteNumber("bytes", line.Bytes);
        json.WriteNumber("objectSize", line.StoredSize);
        json.WriteString("edge", _tree.Caches[line.Edge].Name);
        json.WriteString("cacheStatus", line.CacheStatus);
        json.WriteEndObject();
    }

    private sealed record Line
    {
        public (double Time, string Method, string Host, string Target) Request { get; init; }

        public string? Client { get; init; }

        public int Status { get; init; }

        public long Bytes { get; init; }

        public long StoredSize { get; init; }

        public int Edge { get; init; }

        public string? CacheStatus { get; init; }
    }
}
