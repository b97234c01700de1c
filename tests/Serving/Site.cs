namespace HierCache.Tests.Serving;

/// <summary>Two silos with one edge each, which ask each other and then a root, in front of an origin.</summary>
public sealed class Site : IAsyncLifetime
{
    public const string Token = "a-secret-for-these-tests";

    private const string Scenario = """
        levels:
          - { name: edge, caches: 2, capacity: 64MiB, cooperation: { lookup: query } }
          - { name: root, capacity: 64MiB }
        """;

    private readonly Machine _machine = new();

    internal Origin Origin { get; private set; }

    internal Origin OtherOrigin { get; private set; }

    internal Edge West { get; } = Edge.New();

    internal Edge East { get; } = Edge.New();

    internal Edge[] Edges => [West, East];

    internal string Admin { get; private set; }

    public async ValueTask InitializeAsync()
    {
        Origin = await Origin.StartAsync();
        OtherOrigin = await Origin.StartAsync();
        _machine.Variables["HIERCACHE_TOKEN"] = Token;

        string[] tree = ["serve", _machine.Scratch.Write(Scenario), "--cluster=localhost", "--max-object-size=8MiB"];
        string[] origins =
        [
            $"--origin={Origin.Url}",
            $"--origin=other.example={OtherOrigin.Url}",
            $"--origin=loop.example={West.Url}",
        ];
        var starting = Edges.Select(
            (edge, index) =>
                _machine.StartSiloAsync([.. tree, .. origins, "--preserve-host", $"--listen=edge-{index}={edge.Url}"])
        );
        Admin = (await Task.WhenAll(starting))[0].Admin;
        await UntilSettled(Admin, caches: 3, Token);
    }

    public async ValueTask DisposeAsync()
    {
        _machine.Dispose();
        await Origin.DisposeAsync();
        await OtherOrigin.DisposeAsync();
    }

    /// <summary>A silo that starts alone has every cache, until it learns of the others.</summary>
    internal static Task UntilSettled(string admin, int caches, string? token = null) =>
        Machine.UntilStatus(
            admin,
            status => status.Caches.Count == caches && status.Silos.Count > 1,
            "each cache has one home",
            token
        );

    internal Task<Ended> RunAsync(params object[] arguments) => _machine.RunAsync([.. arguments, "--admin", Admin]);
}
