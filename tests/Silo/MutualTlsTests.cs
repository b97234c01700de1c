using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using HierCache.Client.Clusters;
using HierCache.Silo.Clustering;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace HierCache.Tests.Silo;

/// <summary>Real handshakes on loopback, between silos and consoles that all run in this process.</summary>
[Collection(Processes.Name), Trait("Category", "Slow")]
public sealed class MutualTlsTests : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly List<IHost> _silos = [];
    private readonly Issuer _root;
    private readonly Issuer _otherRoot;

    public MutualTlsTests()
    {
        _root = new Issuer(_scratch, new Profile("root"));
        _otherRoot = new Issuer(_scratch, new Profile("other"));
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var silo in _silos)
        {
            var stopping = silo.StopAsync(new CancellationToken(canceled: true));
            await stopping.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            silo.Dispose();
        }

        _scratch.Dispose();
    }

    [Fact]
    public async Task Members_from_different_intermediates_form_a_cluster_whichever_authorities_they_list()
    {
        var a = _root.Intermediate("a");
        var b = _root.Intermediate("b").Intermediate("below b");
        var first = await StartSiloAsync(Load(a.Issue()));
        await StartSiloAsync(Load(b.Issue()));

        Assert.Equal(2, await CountSilosAsync(Load(_root.Intermediate("c").Issue())));
        Assert.Equal(
            2,
            await CountSilosAsync(Load(a.Issue(withIntermediates: false) with { Root = Bundle(a, _root) }))
        );
        Assert.Equal(2, await CountSilosAsync(Load(b.Issue() with { Root = Bundle(a, b) })));
        Assert.DoesNotContain("the console or silo at", LogOf(first));
    }

    [Fact]
    public async Task A_refused_console_or_silo_is_told_and_the_log_gives_the_cause()
    {
        var silo = await StartSiloAsync(Load(_root.Issue()));
        var stranger = _otherRoot.Issue(new Profile("stranger")) with { Root = Bundle(_root, _otherRoot) };

        await AssertBothFailAsync(
            Load(stranger),
            $"refuses the certificate 'CN=stranger' in '{stranger.Certificate}', which 'CN=other' issued"
        );
        await UntilLogged(silo, $"the certificate 'CN=stranger' is not signed by an authority in '{_root.File}'");
    }

    [Fact]
    public async Task A_console_or_silo_that_refuses_a_silo_says_why_and_that_silo_logs_it()
    {
        var expired = _root.Issue(Profile.Expired);

        // With no role to check it for, it loads like a certificate that expired after the silo started.
        var silo = await StartSiloAsync(MutualTls.Load(expired.Certificate, expired.Key, expired.Root));

        await AssertBothFailAsync(Load(_root.Issue()), "is refused: the certificate 'CN=member' expired on 2021-02-03");
        await UntilLogged(silo, $"probably refuses the certificate 'CN=member' in '{expired.Certificate}'");
    }

    [Fact]
    public async Task A_silo_with_TLS_is_told_apart_from_no_silo()
    {
        var silo = await StartSiloAsync(Load(_root.Issue()));

        await AssertBothFailAsync(tls: null, "requires mutual TLS. Give --tls-cert, --tls-key and --tls-ca");
        await UntilLogged(silo, "it does not use TLS, and this silo requires mutual TLS");
    }

    [Fact]
    public async Task A_silo_without_TLS_is_told_apart_from_no_silo()
    {
        var silo = await StartSiloAsync(tls: null);
        await StartSiloAsync(tls: null);
        Assert.DoesNotContain("TLS", LogOf(silo));

        await AssertBothFailAsync(Load(_root.Issue()), "does not answer a TLS handshake");
        await UntilLogged(silo, "it uses TLS, and this silo has no --tls-cert");
    }

    [Fact]
    public async Task A_peer_with_no_certificate_is_refused()
    {
        var silo = await StartSiloAsync(Load(_root.Issue()));
        using var client = new TcpClient();
        await client.ConnectAsync(
            silo.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress.Endpoint,
            Replays.Cancel
        );
        await using var stream = new SslStream(client.GetStream());
        var options = Certificates.ClientTrusting(Certificates.Authorities(_root.File));
        options.TargetHost = "127.0.0.1";

        await stream.AuthenticateAsClientAsync(options, Replays.Cancel);

        await UntilLogged(
            silo,
            $"the console or silo at 127.0.0.1:{((IPEndPoint)client.Client.LocalEndPoint).Port} has no certificate"
        );
    }

    [Fact]
    public async Task After_a_replacement_new_connections_use_it_and_open_ones_stay()
    {
        var tls = Load(_root.Issue());
        await StartSiloAsync(tls);
        var consoleTls = Load(_root.Issue());
        await using var open = await GrainSession.ConnectAsync(AccessWith(consoleTls), Replays.Cancel);
        var renewed = _otherRoot.Intermediate("a").Issue(new Profile("renewed"));

        tls.ReplaceWith(Load(renewed));

        Assert.Equal([renewed.Certificate, renewed.Key, renewed.Root], tls.Files);
        Assert.Equal(1, await CountSilosAsync(open));
        await AssertBothFailAsync(consoleTls, "the certificate 'CN=renewed' is not signed by an authority");

        consoleTls.ReplaceWith(Load(_otherRoot.Intermediate("b").Issue()));
        await StartSiloAsync(consoleTls);
        Assert.Equal(2, await CountSilosAsync(consoleTls));
    }

    private static MutualTls Load(Authority files) =>
        MutualTls.Load(files.Certificate, files.Key, files.Root, TlsRole.Server, TlsRole.Client);

    private static string LogOf(IHost silo)
    {
        var records = silo.Services.GetFakeLogCollector().GetSnapshot();
        return string.Join('\n', records.Select(record => $"{record.Message} {record.Exception?.Message}"));
    }

    private static Task UntilLogged(IHost silo, string text) =>
        Child.Until(() => Task.FromResult(LogOf(silo).Contains(text)), $"the silo logs '{text}'");

    private static async Task<int> CountSilosAsync(GrainSession console)
    {
        var silos = await console.Grains.GetGrain<IManagementGrain>(0).GetDetailedHosts(onlyActive: true);
        return silos.Length;
    }

    private async Task<int> CountSilosAsync(MutualTls? tls)
    {
        await using var console = await GrainSession.ConnectAsync(AccessWith(tls), Replays.Cancel);
        return await CountSilosAsync(console);
    }

    private async Task AssertBothFailAsync(MutualTls? tls, string cause)
    {
        var console = await Assert.ThrowsAsync<IOException>(() => CountSilosAsync(tls));
        Assert.StartsWith("cannot connect to the cluster at localhost: the silo at 127.0.0.1:", console.Message);
        Assert.Contains(cause, console.Message);

        var silo = await Assert.ThrowsAsync<IOException>(() => StartSiloAsync(tls));
        Assert.StartsWith("cannot join the cluster: the silo at 127.0.0.1:", silo.Message);
        Assert.Contains(cause, silo.Message);
    }

    private string Bundle(params Issuer[] authorities) =>
        _scratch.Write(string.Concat(authorities.Select(authority => authority.Pem)));

    // An id that is a full path keeps the list of silos in that folder, and out of the user's own.
    private ClusterAccess AccessWith(MutualTls? tls) => new(_scratch.Folder, Membership.Parse("localhost", null), tls);

    private async Task<IHost> StartSiloAsync(MutualTls? tls)
    {
        var endpoint = new IPEndPoint(IPAddress.Loopback, Machine.FreePort(2));
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Logging.SetMinimumLevel(LogLevel.Warning).AddFakeLogging();
        builder.UseOrleans(silo =>
        {
            AccessWith(tls).Configure(silo, endpoint);
            silo.ConfigureEndpoints(endpoint.Address, endpoint.Port, endpoint.Port + 1);
        });

        var host = builder.Build();
        _silos.Add(host);
        await host.StartAsync(Replays.Cancel);
        return host;
    }
}
