using System.Text.Json;
using System.Threading.Channels;
using HierCache.Caching;
using HierCache.Caching.Topology;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Purging;
using HierCache.Workloads.Traces;
using Microsoft.Extensions.Logging;

namespace HierCache.Proxy.Clients;

/// <summary>
/// One JSON line for each request and each purge, in a form that <c>run</c> and <c>analyze</c> read. A slow disk loses
/// lines, and the log says so, but it never slows a client.
/// </summary>
internal sealed class AccessLog : IAsyncDisposable
{
    private const int MaxQueuedLines = 1 << 17;
    private const int MaxBurstBytes = 1 << 22;
    private const int LinesWorthABurst = 1000;
    private static readonly TimeSpan BurstInterval = TimeSpan.FromMilliseconds(50);

    private readonly Channel<Func<ValueTask<AccessLine>>> _lines = Channel.CreateBounded<Func<ValueTask<AccessLine>>>(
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

    public void Add(ClientRequest client) => Add(new LoggedAnswer(client, _tree.Caches[client.Edge].Name).ToLineAsync);

    /// <summary>Its line has every field that a request's has, for the programs that expect them.</summary>
    public void Add(LoggedPurge logged, double time)
    {
        var (kind, host, value, isSoft) = logged.Purge;
        var line = new AccessLine
        {
            Time = time,
            Method = PurgeMethod.Name,
            Host = host,
            Url = value,
            Status = 0,
            Bytes = 0,
            ObjectSize = 0,
            Edge = "",
            Purge = new AccessPurge(logged.Number, Labels.Of(kind), isSoft),
        };
        Add(() => ValueTask.FromResult(line));
    }

    public async ValueTask DisposeAsync()
    {
        _lines.Writer.Complete();
        await _writing;
    }

    // The line is made on the log's own thread.
    private void Add(Func<ValueTask<AccessLine>> line)
    {
        if (!_lines.Writer.TryWrite(line))
            Interlocked.Increment(ref _lost);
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
            var lines = await FillAsync(burst);
            Append(burst, lines);
            if (_lines.Reader.Count < LinesWorthABurst)
                await Task.Delay(BurstInterval);
        }
    }

    private async Task<int> FillAsync(MemoryStream burst)
    {
        burst.SetLength(0);
        using var json = new Utf8JsonWriter(burst);
        var lines = 0;
        while (burst.Length < MaxBurstBytes && _lines.Reader.TryRead(out var line))
        {
            JsonSerializer.Serialize(json, await line(), AccessLineJson.Default.AccessLine);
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
}
