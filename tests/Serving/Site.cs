namespace HierCache.Tests.Serving;

internal sealed record Got(int Status, string Body, HttpResponseMessage Message)
{
    public string? this[string name] =>
        Message.Headers.NonValidated.TryGetValues(name, out var values)
        || Message.Content.Headers.NonValidated.TryGetValues(name, out values)
            ? values.ToString()
            : null;
}

/// <summary>One listener of a serving tree, as a client of www.example sees it.</summary>
internal sealed record Edge(int Port)
{
    public static Edge New() => new(Machine.FreePort());

    public string Url => $"http://127.0.0.1:{Port}";

    public Task<HttpResponseMessage> OpenAsync(string method, string target, params string[] fields)
    {
        var request = new HttpRequestMessage(new HttpMethod(method), Url + target);
        foreach (
            var field in fields
                .Append("Host: www.example")
                .Select(line => line.Split(": ", 2))
                .DistinctBy(field => field[0])
        )
            request.Headers.TryAddWithoutValidation(field[0], field[1]);
        return Machine.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    public async Task<Got> SendAsync(string method, string target, params string[] fields)
    {
        var reply = await OpenAsync(method, target, fields);
        return new Got((int)reply.StatusCode, await reply.Content.ReadAsStringAsync(), reply);
    }

    public Task<Got> GetAsync(string target, params string[] fields) => SendAsync("GET", target, fields);

    public async Task<string> BodyAsync(string target, params string[] fields) => (await GetAsync(target, fields)).Body;
}

/// <summary>Two silos with one edge each, which ask each other and then a root, in front of an origin.</summary>
public sealed class Site : IAsyncLifetime
{
    public const string Token = "a-secret-for-these-tests";

    private readonly Machine _machine = new();

    internal Origin Origin { get; private set; }

    internal Origin OtherOrigin { get; private set; }

    internal Edge West { get; } = Edge.New();

    internal Edge East { get; } = Edge.New();

    internal Edge[] Edges => [West, East];

    internal string Admin { get; private set; }

    public async ValueTask InitializeAsync()
    {
        (Origin, OtherOrigin) = (await Origin.StartAsync(), await Origin.StartAsync());
        _machine.Variables["HIERCACHE_TOKEN"] = Token;
        var scenario = _machine.Scratch.Write(
            "levels: [{ name: edge, caches: 2, capacity: 64MiB, cooperation: { lookup: query } }, { name: root, capacity: 64MiB }]"
        );
        var silos = await Task.WhenAll(
            Edges.Select(
                (edge, index) =>
                    _machine.StartSiloAsync(
                        "serve",
                        scenario,
                        "--cluster",
                        "localhost",
                        "--origin",
                        Origin.Url,
                        "--origin",
                        $"other.example={OtherOrigin.Url}",
                        "--origin",
                        $"loop.example={West.Url}",
                        "--preserve-host",
                        "--listen",
                        $"edge-{index}={edge.Url}",
                        "--max-object-size",
                        "8MiB"
                    )
            )
        );
        await UntilSettled(Admin = silos[0].Admin, caches: 3, Token);
    }

    public async ValueTask DisposeAsync()
    {
        _machine.Dispose();
        await Origin.DisposeAsync();
        await OtherOrigin.DisposeAsync();
    }

    /// <summary>A silo that starts alone has every cache, until it hears of the others.</summary>
    internal static Task UntilSettled(string admin, int caches, string? token = null) =>
        Machine.UntilStatus(
            admin,
            status => status.Caches.Count == caches && status.Silos.Count > 1,
            "each cache has one home",
            token
        );

    internal Task<Ended> RunAsync(params object[] arguments) => _machine.RunAsync([.. arguments, "--admin", Admin]);
}
