using HierCache.Proxy.Bodies;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Slices;

/// <summary>Answers a client from a manifest, and from the slices that its request touches.</summary>
internal sealed class SliceSender(ProxyServices proxy)
{
    private readonly ResponseWriter _writer = new(proxy);

    /// <summary>False, with nothing sent, if the manifest turns out to be of no use.</summary>
    public async ValueTask<bool> TrySendAsync(ClientRequest client, Reply found)
    {
        await found.Storing.WaitAtMost(BodyWriter.MaxStoringWait, proxy.Time);
        var manifest = new Manifest(found.Response.Head);
        if (proxy.Slicer.SliceSizeFor(manifest.Length) is null)
        {
            proxy.Log.SlicesAbandoned(manifest.Head.Key.WithoutQuery(), "the settings have changed");
            await manifest.RemoveAsync(proxy, client);
            return false;
        }

        client.Result = found.Result;
        var ranges = RangesToSend(client, manifest);
        using var slices = ranges is [] ? null : new SliceReader(proxy, client, manifest, ranges);
        var status = slices is null ? found.CacheStatus : await TryOpenAsync(slices, found);
        if (status is null)
            return false;

        using var response = new Response(manifest.ToPublicHead(), new EmptyBodyStream());
        var reply = found with { Response = response, CacheStatus = status };
        var asked = ranges is [var first, ..] ? first : new ByteRange(0, 1);
        client.NoteResponse(reply, manifest.Length, asked with { Total = manifest.Length });
        await _writer.WriteAsync(client, reply, manifest.Length, slices);
        return true;
    }

    private static ByteRange[] RangesToSend(ClientRequest client, Manifest manifest)
    {
        if (client.Request.IsHead || Conditions.IsNotModified(client.Headers, manifest.Head))
            return [];

        var ranges = Conditions.RangesOf(client, manifest.Head, manifest.Length);
        return ranges is [{ Length: 0 }] ? [] : ranges ?? [new ByteRange(0, manifest.Length)];
    }

    /// <summary>Returns the <c>Cache-Status</c> to send, or null if the origin refuses the first slice.</summary>
    private async ValueTask<string?> TryOpenAsync(SliceReader slices, Reply manifest)
    {
        try
        {
            // The status is a hit only if the first slice is one too.
            var first = await slices.OpenAsync();
            return manifest.Result == CacheResult.Hit ? first.CacheStatus : manifest.CacheStatus;
        }
        catch (SliceException error)
        {
            proxy.Log.SlicesAbandoned(manifest.Response.Head.Key.WithoutQuery(), error.Message);
            return null;
        }
    }
}
