using System.Buffers;
using System.IO.Pipelines;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Origins;
using Microsoft.AspNetCore.Http;

namespace HierCache.Proxy.Clients;

/// <summary>Sends a body, or ranges of it, at the client's own speed.</summary>
internal sealed class BodyWriter(ProxyServices proxy)
{
    // Fewer, larger sends cost less, but each connection holds this much until its client has taken it. With the head,
    // it fits a pooled buffer of 128 KiB.
    private const int BytesPerFlush = 120 * 1024;

    // Storing takes a moment, unless a silo has just died.
    public static readonly TimeSpan MaxStoringWait = TimeSpan.FromSeconds(1);

    public ValueTask WriteAsync(ClientRequest client, Reply reply, ByteRange range) =>
        reply.Response.Body is { IsComplete: true } body
            ? WriteCompleteAsync(client, reply, body, range)
            : WriteArrivingAsync(client, reply, range);

    public async ValueTask WriteAsync(ClientRequest client, IRangeReader body, BodyPart[] parts)
    {
        var http = client.Context.Response;
        await http.StartAsync();
        try
        {
            foreach (var part in parts)
                await WriteAllButLastAsync(client, body, part);

            await body.Storing.WaitAtMost(MaxStoringWait, proxy.Time);
            client.Record();
            await WaitForClientAsync(client, http.BodyWriter.FlushAsync());
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            ReportBreak(client, error);
            client.Context.Abort();
        }
    }

    /// <summary>Copies as much of a complete body as is sent at once, and returns how much.</summary>
    public static int CopyBlock(Body body, long offset, long end, PipeWriter output)
    {
        var wanted = (int)Math.Min(end - offset, BytesPerFlush);
        var count = body.CopyTo(offset, output.GetSpan(wanted)[..wanted]);
        output.Advance(count);
        return count;
    }

    private static void Record(ClientRequest client, Body? body)
    {
        if (body is { IsComplete: true })
            client.Sent?.Length = body.Length;
        client.Record();
    }

    /// <summary>Leaves the last block in the output, unsent.</summary>
    private async ValueTask WriteAllButLastAsync(ClientRequest client, IRangeReader body, BodyPart part)
    {
        var aborted = client.Context.RequestAborted;
        var output = client.Context.Response.BodyWriter;
        output.Write(part.Preamble);
        client.BytesSent += part.Preamble.Length;

        var rest = part.Range;
        while (rest.Length > 0)
        {
            var flushed = client.BytesSent > 0 ? await WaitForClientAsync(client, output.FlushAsync()) : default;
            if (flushed.IsCompleted || aborted.IsCancellationRequested)
                throw new OperationCanceledException();

            var count = await body.CopyAsync(rest, output, aborted);
            client.BytesSent += count;
            rest = rest with { Start = rest.Start + count };
        }
    }

    private async ValueTask WriteCompleteAsync(ClientRequest client, Reply reply, Body body, ByteRange range)
    {
        // The body may have ended only after its head was made, without a length.
        range = range with { End = Math.Min(range.End, body.Length) };
        await WaitForStoringAsync(reply);

        // Before the head is written, the server would take the body into a buffer and copy it again.
        var http = client.Context.Response;
        await http.StartAsync();
        var output = http.BodyWriter;
        while (client.BytesSent < range.Length)
        {
            client.BytesSent += CopyBlock(body, range.Start + client.BytesSent, range.End, output);
            if (client.BytesSent == range.Length)
                break;

            var flushed = await WaitForClientAsync(client, output.FlushAsync());
            if (flushed.IsCompleted || client.Context.RequestAborted.IsCancellationRequested)
            {
                proxy.Metrics.CountAborted(byClient: true);
                client.Context.Abort();
                break;
            }
        }

        Record(client, body);
        await WaitForClientAsync(client, output.FlushAsync());
    }

    private async ValueTask WriteArrivingAsync(ClientRequest client, Reply reply, ByteRange range)
    {
        var aborted = client.Context.RequestAborted;
        var buffer = ArrayPool<byte>.Shared.Rent(BodyStream.BlockBytes);
        try
        {
            var last = await WriteAllButLastAsync(client, reply.Response.Stream, range, buffer, aborted);

            // A client that wanted only a part does not wait for the rest to arrive.
            var body = reply.Response.Body;
            if (body is null || body.IsComplete || range.End == body.Download?.ExpectedLength)
                await WaitForStoringAsync(reply);

            client.BytesSent += last.Length;
            Record(client, body);
            if (!last.IsEmpty)
                await WaitForClientAsync(client, client.Context.Response.BodyWriter.WriteAsync(last, aborted));
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // A client must see a body that breaks off as broken, and never as a shorter whole.
            var hasClientLeft = ReportBreak(client, error);
            if (hasClientLeft || client.BytesSent > 0 || client.Context.Response.HasStarted)
            {
                client.Context.Abort();
                return;
            }

            client.Context.Response.Headers.Clear();
            throw new OriginException(OriginFailure.Truncated);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    /// <summary>Counts and logs a body that broke off. Returns whether that is because its client has left.</summary>
    private bool ReportBreak(ClientRequest client, Exception error)
    {
        var hasClientLeft =
            error is OperationCanceledException || client.Context.RequestAborted.IsCancellationRequested;
        proxy.Metrics.CountAborted(hasClientLeft);
        if (!hasClientLeft && !IsReported(error))
            proxy.Log.BodyBroken(client.Request.Key.WithoutQuery(), error.Message);
        return hasClientLeft;
    }

    // An origin's failure is logged where it happens, once for all the clients that share the body.
    private static bool IsReported(Exception? error) =>
        error is not null && (error is OriginException || IsReported(error.InnerException));

    /// <summary>
    /// Returns the bytes that would complete the response, unsent. They are none if its length is unknown.
    /// </summary>
    private async ValueTask<ReadOnlyMemory<byte>> WriteAllButLastAsync(
        ClientRequest client,
        BodyStream stream,
        ByteRange range,
        byte[] buffer,
        CancellationToken aborted
    )
    {
        var output = client.Context.Response.BodyWriter;
        var offset = 0L;
        while (offset < range.End && range.Length > 0)
        {
            var count = await ReadAsync(stream, buffer, client.Context.Response, aborted);
            if (count == 0 && range.End == long.MaxValue)
                break;
            if (count == 0)
                throw new IOException("the body is shorter than its length");

            var start = (int)Math.Clamp(range.Start - offset, 0, count);
            var end = (int)Math.Min(range.End - offset, count);
            var part = buffer.AsMemory(start..end);
            offset += count;
            if (offset >= range.End)
                return part;

            var written = part.IsEmpty ? default : await WaitForClientAsync(client, output.WriteAsync(part, aborted));
            if (written.IsCompleted)
                throw new OperationCanceledException();
            client.BytesSent += part.Length;
        }

        return default;
    }

    // The head goes out with the first bytes if they are there, and otherwise at once.
    private static async ValueTask<int> ReadAsync(
        BodyStream stream,
        byte[] buffer,
        HttpResponse http,
        CancellationToken aborted
    )
    {
        var reading = stream.ReadAsync(buffer, aborted);
        if (!reading.IsCompleted && !http.HasStarted)
            await http.BodyWriter.FlushAsync(CancellationToken.None);
        return await reading;
    }

    private ValueTask<FlushResult> WaitForClientAsync(ClientRequest client, ValueTask<FlushResult> flush) =>
        flush.IsCompleted ? flush : WaitOrCutAsync(client, flush.AsTask());

    // Kestrel's own limit is a mean rate, under which a client that has read much may then pause for hours.
    private async ValueTask<FlushResult> WaitOrCutAsync(ClientRequest client, Task<FlushResult> flush)
    {
        try
        {
            return await flush.WaitAsync(proxy.Settings.IdleTimeout, proxy.Time);
        }
        catch (TimeoutException)
        {
            proxy.Log.BodyBroken(client.Request.Key.WithoutQuery(), "the client read nothing for the idle timeout");
            client.Context.Abort();
            return new FlushResult(isCanceled: false, isCompleted: true);
        }
    }

    private async ValueTask WaitForStoringAsync(Reply reply)
    {
        if (!reply.Storing.IsCompleted)
            await reply.Storing.WaitAtMost(MaxStoringWait, proxy.Time);
    }
}
