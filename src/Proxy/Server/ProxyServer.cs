using System.IO.Pipelines;
using System.Net;
using System.Text;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Yarp.ReverseProxy.Forwarder;

namespace HierCache.Proxy.Server;

/// <summary>Sets Kestrel up as a proxy's front.</summary>
internal static class ProxyServer
{
    // Kestrel's own floor. What matters is the grace period, since a paused video reads nothing at all.
    private const int MinBytesPerSecond = 240;
    private static readonly TimeSpan MinGrace = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan HalfCloseGrace = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan DrainTimeout = TimeSpan.FromMinutes(1);

    /// <summary>
    /// Lets a request be answered on the thread that read it, which saves two thread switches. It is for the whole
    /// process, and must come before its first socket. From then on, nothing that follows a socket's read may block.
    /// </summary>
    public static void CompleteSocketsInline()
    {
        const string Variable = "DOTNET_SYSTEM_NET_SOCKETS_INLINE_COMPLETIONS";
        if (Environment.GetEnvironmentVariable(Variable) is null)
            Environment.SetEnvironmentVariable(Variable, "1");
    }

    public static void AddProxy(this WebApplicationBuilder builder, ProxySettings settings)
    {
        builder.Services.AddHttpForwarder();
        builder.WebHost.UseSockets(sockets =>
        {
            sockets.UnsafePreferInlineScheduling = true;
            sockets.WaitForDataBeforeAllocatingBuffer = false;
        });
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            // Fields pass through as bytes, and the size and pace of an upload are for the origin to judge.
            kestrel.RequestHeaderEncodingSelector = _ => Encoding.Latin1;
            kestrel.ResponseHeaderEncodingSelector = _ => Encoding.Latin1;
            kestrel.Limits.MaxRequestBodySize = null;
            kestrel.Limits.MinRequestBodyDataRate = null;
            AllowPauses(kestrel, settings);
        });
    }

    /// <summary>Kestrel reads its limits anew for each request.</summary>
    public static void ReconfigureProxy(this WebApplication app, ProxySettings settings) =>
        AllowPauses(app.Services.GetRequiredService<IOptions<KestrelServerOptions>>().Value, settings);

    /// <summary>
    /// Gives each connection of a listener its edge: this one, or with none, the silo's edges in turn.
    /// </summary>
    public static void UseEdge(this ListenOptions listener, int? edge) =>
        listener.Use(next => connection => ServeAsync(connection, edge, next));

    /// <param name="app">The server.</param>
    /// <param name="proxy">What it answers from.</param>
    /// <param name="purger">Takes purges to the cluster.</param>
    /// <param name="mayPurge">Judges the <c>Authorization</c> of a PURGE. Null turns the method off.</param>
    public static void RunProxy(
        this WebApplication app,
        ProxyServices proxy,
        IPurger purger,
        Func<string?, bool>? mayPurge
    )
    {
        var passThrough = new PassThrough(proxy, app.Services.GetRequiredService<IHttpForwarder>(), purger);
        app.Run(new Pipeline(proxy, passThrough, new PurgeMethod(purger, mayPurge)).HandleAsync);
    }

    private static void AllowPauses(KestrelServerOptions kestrel, ProxySettings settings)
    {
        var grace = settings.IdleTimeout > MinGrace ? settings.IdleTimeout : MinGrace;
        kestrel.Limits.MinResponseDataRate = new MinDataRate(MinBytesPerSecond, grace);
    }

    private static async Task ServeAsync(ConnectionContext connection, int? edge, ConnectionDelegate next)
    {
        var address = (connection.RemoteEndPoint as IPEndPoint)?.Address;
        connection.Features.Set(new ClientConnection(edge, address));

        // Aborting takes Kestrel's locks, and a flush may be running under one of them.
        var socket = connection.Features.GetRequiredFeature<IConnectionSocketFeature>().Socket;
        var output = new SocketWriter(socket, abort: () => Task.Run(() => connection.Abort()));

        // Kestrel takes the end of a client's sending for its leaving, though some tools then wait for the answer.
        using var left = new CancellationTokenSource();
        using var link = connection.ConnectionClosed.Register(() => left.CancelAfter(HalfCloseGrace));
        connection.ConnectionClosed = left.Token;

        var transport = connection.Transport;
        connection.Transport = new DuplexPipe(transport.Input, output);
        try
        {
            await next(connection);
            await output.DrainAsync().WaitAtMost(DrainTimeout, TimeProvider.System);
        }
        finally
        {
            connection.Transport = transport;
        }
    }

    private sealed record DuplexPipe(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
