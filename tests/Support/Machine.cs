using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using HierCache.Grains.Status;
using HierCache.Silo.Hosting;

namespace HierCache.Tests.Support;

internal sealed record SiloProcess(Child Child, string Admin, int GatewayPort, string Address);

/// <summary>Real silo, console and Redis processes on loopback, which all end with the test.</summary>
internal sealed class Machine : IDisposable
{
    // Below the range from which the system takes ports for outgoing connections.
    private static int LastPort = 20_000 + (Environment.ProcessId % 100 * 90);

    private readonly List<Child> _children = [];

    public Machine() => Variables = new() { ["XDG_DATA_HOME"] = Scratch.Folder };

    public static HttpClient Http { get; } =
        new(
            new SocketsHttpHandler
            {
                UseProxy = false,
                AllowAutoRedirect = false,
                UseCookies = false,
            }
        )
        {
            Timeout = Child.HangTimeout,
        };

    public Scratch Scratch { get; } = new();

    /// <summary>For every process started from here on.</summary>
    public Dictionary<string, string> Variables { get; }

    /// <summary>The first of so many free ports in a row.</summary>
    public static int FreePort(int count = 1)
    {
        while (true)
        {
            var first = Interlocked.Add(ref LastPort, count) - count;
            if (
                Enumerable
                    .Range(first, count)
                    .All(port =>
                        Record.Exception(() => Listener.CheckFree(new IPEndPoint(IPAddress.Loopback, port), "")) is null
                    )
            )
                return first;
        }
    }

    public static Task UntilListening(int port) =>
        Child.Until(
            async () =>
            {
                using var client = new TcpClient();
                return await Record.ExceptionAsync(() => client.ConnectAsync(IPAddress.Loopback, port)) is null;
            },
            $"port {port} is open"
        );

    public static Task UntilStatus(string admin, Func<ClusterStatus, bool> holds, string what, string? token = null) =>
        Child.Until(
            async () =>
            {
                using var request = new HttpRequestMessage(HttpMethod.Get, $"{admin}/api/status")
                {
                    Headers = { Authorization = new("Bearer", token) },
                };
                using var reply = await Http.SendAsync(request);
                return holds(await reply.Content.ReadFromJsonAsync<ClusterStatus>());
            },
            what
        );

    public Child Start(params IEnumerable<object> arguments) => Own(Child.Console(arguments, Variables));

    public Task<Ended> RunAsync(params IEnumerable<object> arguments) => Start(arguments).EndAsync();

    public Child Own(Child child)
    {
        lock (_children)
            _children.Add(child);
        return child;
    }

    /// <summary>The arguments begin with <c>silo</c> or <c>serve</c>.</summary>
    public async Task<SiloProcess> StartSiloAsync(params IEnumerable<object> arguments)
    {
        var port = FreePort(3);
        var silo = new SiloProcess(
            Start([
                .. arguments,
                "--silo-port",
                port,
                "--gateway-port",
                port + 1,
                "--admin",
                $"http://127.0.0.1:{port + 2}",
            ]),
            $"http://127.0.0.1:{port + 2}",
            port + 1,
            $"127.0.0.1:{port}"
        );
        await silo.Child.UntilItSays(SiloHost.UpMessage);
        return silo;
    }

    public async Task<SiloProcess[]> StartSilosAsync(int count, params object[] options)
    {
        var silos = await Task.WhenAll(Enumerable.Range(0, count).Select(_ => StartSiloAsync(["silo", .. options])));
        foreach (var silo in silos)
            await UntilStatus(silo.Admin, status => status.Silos.Count == count, "the silos know one another");
        return silos;
    }

    public async Task<Child> StartRedisAsync(int port, params object[] options)
    {
        var redis = Own(
            new Child(
                Needs.Program("redis-server"),
                [
                    "--port",
                    port,
                    "--bind",
                    "127.0.0.1",
                    "--dir",
                    Scratch.Folder,
                    "--save",
                    "",
                    "--appendonly",
                    "yes",
                    .. options,
                ]
            )
        );
        await UntilListening(port);
        return redis;
    }

    public void Dispose()
    {
        _children.ForEach(child => child.Dispose());
        Scratch.Dispose();
    }
}
