using System.Text;
using HierCache.Grains.Serving;
using HierCache.Proxy;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Origins;
using HierCache.Proxy.Purging;
using HierCache.Silo.Commands;
using HierCache.Silo.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Yarp.ReverseProxy.Forwarder;

namespace HierCache.Silo.Edge;

/// <summary>Where clients connect. With no <c>Edge</c>, they are spread over the silo's edge caches.</summary>
internal sealed record EdgeListener(Listener Address, int? Edge);

/// <summary><c>MostMisses</c> bounds the requests that are not local hits, at one time.</summary>
internal sealed record EdgeSettings(
    ServingSettings Serving,
    IReadOnlyList<EdgeListener> Listeners,
    int MostMisses,
    AccessLog? Log
);

/// <summary>Makes a silo serve HTTP. Clients get a server of their own, so that they can never reach an admin route.</summary>
internal sealed class EdgeRole(EdgeSettings edge, SiloSettings silo) : ISiloRole
{
    private static readonly TimeSpan DrainingTime = TimeSpan.FromSeconds(30);

    private WebApplication? _server;

    public void Configure(IServiceCollection services) =>
        services.AddSingleton(edge.Serving).AddSingleton<ServingTree>();

    public async Task StartAsync(IServiceProvider services, CancellationToken cancel)
    {
        var tree = services.GetRequiredService<ServingTree>();
        await tree.JoinAsync();
        if (edge.Listeners.Count == 0)
            return;

        var builder = SiloHost.NewWebHost(silo.LogLevel);
        builder.Services.AddHttpForwarder();
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            // Fields pass through as bytes, and the size of an upload is for the origin to judge.
            kestrel.RequestHeaderEncodingSelector = _ => Encoding.Latin1;
            kestrel.ResponseHeaderEncodingSelector = _ => Encoding.Latin1;
            kestrel.Limits.MaxRequestBodySize = null;
            foreach (var listener in edge.Listeners)
            {
                listener.Address.AddTo(kestrel, silo.Certificate, listen => listen.Use(next =>
                        connection =>
                        {
                            connection.Features.Set(new ClientConnection(listener.Edge));
                            return next(connection);
                        }
                    ));
            }
        });

        _server = builder.Build();
        var purger = services.GetRequiredService<Purger>();
        var upstream = new UpstreamFields(edge.Serving.Id);
        var forwarder = new PassThrough(
            _server.Services.GetRequiredService<IHttpForwarder>(),
            edge.Serving.Origins,
            upstream,
            purger
        );
        _server.Run(
            new EdgeHandler(
                tree,
                edge.Serving,
                edge.MostMisses,
                edge.Log,
                forwarder,
                upstream,
                new PurgeMethod(
                    purger,
                    silo.Token is { } token ? offered => token.IsPresentedIn(offered, allowBasic: false) : null
                )
            ).HandleAsync
        );
        await _server.StartAsync(cancel);
        foreach (var listener in edge.Listeners)
            Terminal.Say(
                $"Serving {listener.Address}{(listener.Edge is { } id ? $" through {tree.Design.Tree.Caches[id].Name}" : "")}"
            );
    }

    public async Task DrainAsync()
    {
        using var deadline = new CancellationTokenSource(DrainingTime);
        await (_server?.StopAsync(deadline.Token) ?? Task.CompletedTask);
    }
}
