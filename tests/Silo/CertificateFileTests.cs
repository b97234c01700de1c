using System.CommandLine;
using HierCache.Caching;
using HierCache.Silo.Commands;
using HierCache.Silo.Hosting;

namespace HierCache.Tests.Silo;

public sealed class CertificateFileTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Issuer _root;

    public CertificateFileTests() => _root = new Issuer(_scratch, new Profile("root"));

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_certificate_outside_its_dates_is_named_with_the_date()
    {
        AssertNamed(_root.Issue(Profile.Expired), "expired on 2021-02-03 04:05:06Z");
        AssertNamed(_root.Issue(Profile.NotYetValid), "is not valid until 2090-02-03 04:05:06Z");
    }

    [Fact]
    public void An_expired_authority_is_named()
    {
        var intermediate = new Issuer(_scratch, Profile.Expired with { Name = "old" }, _root);
        AssertNamed(intermediate.Issue(), "depends on the authority 'CN=old', which expired on 2021-02-03");

        var root = new Issuer(_scratch, Profile.Expired with { Name = "old" });
        AssertNamed(root.Issue(), $"depends on the authority 'CN=old' in '{root.File}', which expired on 2021-02-03");
    }

    [Fact]
    public void A_certificate_that_does_not_lead_to_the_authority_is_named_with_its_issuer()
    {
        var unsigned = $"is not signed by an authority in '{_root.File}': its chain ends at the issuer";
        var stranger = new Issuer(_scratch, new Profile("other"));
        AssertNamed(stranger.Issue() with { Root = _root.File }, $"{unsigned} 'CN=other'");
        AssertNamed(_root.Intermediate("a").Issue(withIntermediates: false), $"{unsigned} 'CN=a'");
    }

    [Fact]
    public void Trusting_an_intermediate_trusts_only_what_it_signed()
    {
        var trusted = _root.Intermediate("a").File;
        AssertNamed(_root.Intermediate("b").Issue() with { Root = trusted }, "is not signed by an authority");

        var namesake = _root.Intermediate("a");
        AssertNamed(namesake.Issue() with { Root = trusted }, "is not ");
        AssertNamed(namesake.Issue(withIntermediates: false) with { Root = trusted }, "is not ");
    }

    [Fact]
    public void A_member_cannot_act_as_an_authority()
    {
        var intermediate = _root.Intermediate("a");
        var member = new Issuer(_scratch, new Profile("b"), intermediate, isAuthority: false);
        AssertNamed(member.Issue(), "depends on the authority 'CN=b', which is not valid");
        AssertNamed(
            member.Issue() with
            {
                Root = intermediate.File,
            },
            "depends on the authority 'CN=b', which is not valid"
        );
    }

    [Fact]
    public void A_silo_needs_both_usages_and_a_console_only_the_client_s()
    {
        AssertNamed(_root.Issue(new Profile { Usage = Profile.ServerAuth }), "lacks the extended key usage clientAuth");

        var client = _root.Issue(new Profile { Usage = Profile.ClientAuth });
        var error = Assert.Throws<BadInputException>(() => ReadSilo(client.Options));
        Assert.EndsWith(
            $"'CN=member' in '{client.Certificate}' lacks the extended key usage serverAuth",
            error.Message
        );
        Assert.Equal([client.Certificate, client.Key, client.Root], ReadConsoleFiles(client.Options));
    }

    [Fact]
    public void A_key_of_another_certificate_is_named()
    {
        var key = _root.Issue().Key;
        AssertNamed(_root.Issue() with { Key = key }, $"does not match the key in '{key}'");
    }

    [Theory]
    [InlineData(null)]
    [InlineData("")]
    [InlineData("-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----")]
    [InlineData("-----BEGIN PRIVATE KEY-----\nAAAA\n-----END PRIVATE KEY-----")]
    public void A_file_that_is_missing_or_damaged_is_bad_input(string? content)
    {
        var bad = content is null ? _scratch.PathOf("missing") : _scratch.Write(content);
        var good = _root.Issue();
        string[][] commandLines =
        [
            (good with { Certificate = bad }).Options,
            (good with { Key = bad }).Options,
            (good with { Root = bad }).Options,
            ["--https-cert", bad, "--https-key", good.Key],
            ["--https-cert", good.Certificate, "--https-key", bad],
            ["--cluster", "rediss://127.0.0.1:1", "--redis-ca", bad],
        ];

        foreach (var arguments in commandLines)
            Assert.Contains($"'{bad}'", Assert.Throws<BadInputException>(() => ReadSilo(arguments)).Message);
    }

    [Fact]
    public void An_https_certificate_must_be_for_a_server()
    {
        var files = _root.Issue(new Profile { Usage = Profile.ClientAuth });

        var error = Assert.Throws<BadInputException>(() => HttpsCertificate.Load(files.Certificate, files.Key));

        Assert.EndsWith($"'CN=member' in '{files.Certificate}' lacks the extended key usage serverAuth", error.Message);
    }

    private static void AssertNamed(Authority files, string fault)
    {
        var expected = $"the certificate 'CN=member' in '{files.Certificate}' {fault}";
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => ReadSilo(files.Options)).Message);
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => ReadConsoleFiles(files.Options)).Message);
    }

    private static SiloSettings ReadSilo(string[] arguments)
    {
        var command = new Command("silo");
        var options = new SiloOptions(command);
        return options.Read(command.Parse(arguments));
    }

    private static IEnumerable<string> ReadConsoleFiles(string[] arguments)
    {
        var command = new Command("run");
        var options = new ClusterOptions(command, "");
        return options.Read(command.Parse(arguments)).Tls.Files;
    }
}
