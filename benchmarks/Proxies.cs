using System.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace HierCache.Benchmarks;

internal sealed record Proxy(string Name, string Url, Process Process)
{
    /// <summary>Of the process and its workers, from Linux's /proc, which counts in hundredths.</summary>
    public double CpuSeconds =>
        File.ReadAllText($"/proc/{Process.Id}/task/{Process.Id}/children")
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Append($"{Process.Id}")
            .Sum(id => File.ReadAllText($"/proc/{id}/stat").Split(") ")[1].Split(' ')[11..13].Sum(long.Parse)) / 100.0;
}

/// <summary>Starts an origin, and caches of the same size before it, with no access log.</summary>
internal sealed class Proxies(Bench bench, int mebibytes)
{
    public const int LargestBody = 1_000_000;

    private static readonly byte[] Noise = System.Security.Cryptography.RandomNumberGenerator.GetBytes(2 * LargestBody);

    private readonly int _originPort = Bench.FreePort();

    public static ReadOnlyMemory<byte> BodyOf(int size, int id) => Noise.AsMemory(id % LargestBody, size);

    /// <summary><c>/SIZE/ID</c> is so many bytes, fresh for a day.</summary>
    public async Task<WebApplication> StartOriginAsync()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls($"http://127.0.0.1:{_originPort}");
        var origin = builder.Build();
        origin.Run(async context =>
        {
            var steps = context.Request.Path.Value!.Split('/');
            var body = BodyOf(int.Parse(steps[1]), int.Parse(steps[2]));
            context.Response.ContentLength = body.Length;
            context.Response.Headers.CacheControl = "max-age=86400";
            await context.Response.Body.WriteAsync(body);
        });
        await origin.StartAsync();
        return origin;
    }

    public Task<Proxy> StartHierCacheAsync() =>
        StartAsync("HierCache", port =>
            Bench.HierCache(
                "serve",
                bench.Write("serve.yaml", $"levels: [{{ name: edge, capacity: {mebibytes}MiB }}]"),
                $"--origin=http://127.0.0.1:{_originPort}",
                $"--listen=http://127.0.0.1:{port}",
                $"--silo-port={Bench.FreePort()}",
                $"--gateway-port={Bench.FreePort()}",
                $"--admin=http://127.0.0.1:{Bench.FreePort()}"
            )
        );

    public Task<Proxy> StartNginxAsync() => StartAsync("nginx", port => [
                "nginx",
                "-p",
                bench.Folder,
                "-e",
                "stderr",
                "-c",
                bench.Write(
                    "nginx.conf",
                    $$"""
                    daemon off; user {{Environment.UserName}}; worker_processes auto; pid nginx.pid; events { worker_connections 4096; }
                    http {
                        access_log off; sendfile on; tcp_nopush on; keepalive_requests 1000000; open_file_cache max=1000;
                        proxy_temp_path temp; proxy_cache_path cache levels=1:2 keys_zone=all:64m max_size={{mebibytes}}m use_temp_path=off;
                        upstream origin { server 127.0.0.1:{{_originPort}}; keepalive 64; }
                        server { listen 127.0.0.1:{{port}}; location / { proxy_pass http://origin; proxy_cache all; proxy_http_version 1.1; proxy_set_header Connection ""; } }
                    }
                    """
                ),
            ]);

    public Task<Proxy> StartVarnishAsync() =>
        StartAsync("Varnish", port =>
            [
                "varnishd",
                "-F",
                "-j",
                "none",
                "-n",
                Path.Combine(bench.Folder, "varnish"),
                "-T",
                "none",
                "-a",
                $"127.0.0.1:{port}",
                "-b",
                $"127.0.0.1:{_originPort}",
                "-s",
                $"malloc,{mebibytes}m",
            ]
        );

    private async Task<Proxy> StartAsync(string name, Func<int, string[]> command)
    {
        var port = Bench.FreePort();
        var proxy = new Proxy(name, $"http://127.0.0.1:{port}", bench.Start(command(port)));
        await Bench.UntilItAnswersAsync($"{proxy.Url}/1/0");
        return proxy;
    }
}
