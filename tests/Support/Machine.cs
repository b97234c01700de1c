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
    private static int NextPort = 20_000 + (Environment.ProcessId % 100 * 90);

    private readonly List<Child> _children = [];

    public Machine() => Variables = new() { ["XDG_DATA_HOME"] = Scratch.Folder };

    public static HttpClient Http { get; } = CreateHttpClient();

    public Scratch Scratch { get; } = new();

    /// <summary>Environment variables for every process started from here on.</summary>
    public Dictionary<string, string> Variables { get; }

    /// <summary>The first of <c>count</c> consecutive free ports.</summary>
    public static int FreePort(int count = 1)
    {
        while (true)
        {
            var first = Interlocked.Add(ref NextPort, count) - count;
            if (Enumerable.Range(first, count).All(IsFree))
                return first;
        }
    }

    public static Task UntilListening(int port) => Child.Until(() => CanConnectAsync(port), $"port {port} is open");

    public static Task UntilStatus(string admin, Func<ClusterStatus, bool> holds, string what, string? token = null) =>
        Child.Until(async () => holds(await GetStatusAsync(admin, token)), what);

    public Child Start(params IEnumerable<object> arguments) => Own(Child.Console(arguments, Variables));

    public Task<Ended> RunAsync(params IEnumerable<object> arguments) => Start(arguments).EndAsync();

    /// <summary>Ends the process when the test ends.</summary>
    public Child Own(Child child)
    {
        lock (_children)
            _children.Add(child);
        return child;
    }

    /// <summary>The arguments begin with <c>silo</c> or <c>serve</c>.</summary>
    public async Task<SiloProcess> StartSiloAsync(params IEnumerable<object> arguments)
    {
        var siloPort = FreePort(3);
        var gatewayPort = siloPort + 1;
        var adminPort = siloPort + 2;
        var admin = $"http://127.0.0.1:{adminPort}";

        var child = Start([.. arguments, "--silo-port", siloPort, "--gateway-port", gatewayPort, "--admin", admin]);
        await child.UntilItSays(SiloHost.UpMessage);
        return new SiloProcess(child, admin, gatewayPort, $"127.0.0.1:{siloPort}");
    }

    public async Task<SiloProcess[]> StartSilosAsync(int count, params object[] options)
    {
        var starting = Enumerable.Range(0, count).Select(_ => StartSiloAsync(["silo", .. options]));
        var silos = await Task.WhenAll(starting);
        foreach (var silo in silos)
            await UntilStatus(silo.Admin, status => status.Silos.Count == count, "the silos know one another");
        return silos;
    }

    public async Task<Child> StartRedisAsync(int port, params object[] options)
    {
        var program = Needs.Program("redis-server");
        object[] address = ["--port", port, "--bind", "127.0.0.1"];
        object[] persistence = ["--dir", Scratch.Folder, "--save", "", "--appendonly", "yes"];
        var redis = Own(new Child(program, [.. address, .. persistence, .. options]));
        await UntilListening(port);
        return redis;
    }

    public void Dispose()
    {
        _children.ForEach(child => child.Dispose());
        Scratch.Dispose();
    }

    private static HttpClient CreateHttpClient()
    {
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            AllowAutoRedirect = false,
            UseCookies = false,
        };
        return new HttpClient(handler) { Timeout = Child.HangTimeout };
    }

    private static bool IsFree(int port)
    {
        var endpoint = new IPEndPoint(IPAddress.Loopback, port);
        var error = Record.Exception(() => Listener.CheckFree(endpoint, ""));
        return error is null;
    }

    private static async Task<bool> CanConnectAsync(int port)
    {
        using var client = new TcpClient();
        var error = await Record.ExceptionAsync(() => client.ConnectAsync(IPAddress.Loopback, port));
        return error is null;
    }

    private static async Task<ClusterStatus> GetStatusAsync(string admin, string? token)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"{admin}/api/status");
        request.Headers.Authorization = new("Bearer", token);
        using var response = await Http.SendAsync(request);
        return await response.Content.ReadFromJsonAsync<ClusterStatus>();
    }
}
