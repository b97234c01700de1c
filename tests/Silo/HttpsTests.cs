using System.CommandLine;
using System.Net;
using HierCache.Client.Commands;
using HierCache.Silo.Clustering;
using HierCache.Silo.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Testing;

namespace HierCache.Tests.Silo;

public sealed class HttpsTests : IAsyncDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Listener _listener = new(new IPEndPoint(IPAddress.Loopback, Machine.FreePort()), IsSecure: true);
    private readonly FakeLoggerProvider _log = new();
    private readonly Issuer _root;
    private WebApplication _server;

    public HttpsTests() => _root = new Issuer(_scratch, new Profile("root"));

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _scratch.Dispose();
    }

    [Fact]
    public async Task After_a_replacement_new_handshakes_get_the_new_chain_and_still_agree_on_HTTP_2()
    {
        var certificate = await StartAsync(_root.Intermediate("a").Issue());
        using var open = ClientTrusting(_root.File);
        Assert.Equal("\"HTTP/2\"", await open.GetStringAsync($"{_listener}", Replays.Cancel));
        var renewed = new Issuer(_scratch, new Profile("other")).Intermediate("b").Issue(new Profile("renewed"));

        certificate.ReplaceWith(Load(renewed));

        using var fresh = ClientTrusting(renewed.Root);
        Assert.Equal("\"HTTP/2\"", await fresh.GetStringAsync($"{_listener}", Replays.Cancel));
        Assert.Equal("\"HTTP/2\"", await open.GetStringAsync($"{_listener}", Replays.Cancel));
        Assert.Equal([renewed.Certificate, renewed.Key], certificate.Files);
        Assert.Empty(Warnings());
    }

    [Fact]
    public async Task An_expired_certificate_is_served_with_a_warning_that_names_it()
    {
        var files = _root.Issue(Profile.Expired);

        await StartAsync(files);

        Assert.Equal(
            $"--https-cert: the certificate 'CN=member' in '{files.Certificate}' expired on 2021-02-03 04:05:06Z, "
                + $"so clients will refuse {_listener}",
            Assert.Single(Warnings())
        );
    }

    [Fact]
    public async Task The_admin_client_says_why_it_refuses_a_certificate()
    {
        var intermediate = _root.Intermediate("a");
        var certificate = await StartAsync(intermediate.Issue());
        Assert.Equal("HTTP/1.1", await CallAdminAsync("--admin-ca", _root.File));
        Assert.Equal("HTTP/1.1", await CallAdminAsync("--admin-ca", intermediate.File));

        var other = new Issuer(_scratch, new Profile("other")).File;
        await AssertRefusedAsync($"is not signed by an authority in '{other}'", "--admin-ca", other);
        await AssertRefusedAsync("has no valid chain from its issuer 'CN=a' to an authority that this system trusts");

        certificate.ReplaceWith(Load(_root.Issue(Profile.Expired)));
        await AssertRefusedAsync("expired on 2021-02-03 04:05:06Z", "--admin-ca", _root.File);

        certificate.ReplaceWith(Load(_root.Issue(new Profile { Address = IPAddress.IPv6Loopback })));
        await AssertRefusedAsync("is not for the host '127.0.0.1'", "--admin-ca", _root.File);
    }

    private static HttpsCertificate Load(Authority files) => HttpsCertificate.Load(files.Certificate, files.Key);

    private static HttpClient ClientTrusting(string authority)
    {
        var tls = Certificates.ClientTrusting(Certificates.Authorities(authority));
        var handler = new SocketsHttpHandler { UseProxy = false, SslOptions = tls };
        return new HttpClient(handler) { DefaultRequestVersion = HttpVersion.Version20 };
    }

    private IEnumerable<string> Warnings() =>
        _log.Collector.GetSnapshot().Where(record => record.Level >= LogLevel.Warning).Select(record => record.Message);

    private async Task AssertRefusedAsync(string fault, params string[] options)
    {
        var error = await Assert.ThrowsAsync<IOException>(() => CallAdminAsync(options));
        Assert.StartsWith($"the silo at {_listener}/ is refused: the certificate 'CN=member' {fault}", error.Message);
    }

    private Task<string> CallAdminAsync(params string[] options)
    {
        var command = new Command("status");
        var client = new AdminClient(command);
        var parsed = command.Parse(["--admin", $"{_listener}", .. options]);
        return client.CallAsync<string>(parsed, HttpMethod.Get, "/", body: null, Replays.Cancel);
    }

    private async Task<HttpsCertificate> StartAsync(Authority files)
    {
        var certificate = Load(files);
        var builder = WebHosts.New(new LoggerFactory([_log]));
        builder.WebHost.ConfigureKestrel(kestrel => _listener.AddTo(kestrel, certificate));
        _server = builder.Build();
        _server.Run(context => context.Response.WriteAsJsonAsync(context.Request.Protocol));
        await _server.StartAsync(Replays.Cancel);
        return certificate;
    }
}
