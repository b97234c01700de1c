using System.CommandLine;
using System.Net;
using HierCache.Caching;
using HierCache.Grains;
using HierCache.Silo.Admin;
using HierCache.Silo.Hosting;
using HierCache.Silo.Logging;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Commands;

/// <summary>The options of <c>silo</c>, which <c>cluster</c> and <c>serve</c> share.</summary>
internal sealed class SiloOptions(Command command)
{
    public const string DefaultAdmin = "http://127.0.0.1:8181";
    public const int DefaultGatewayPort = 30000;

    private const long MinMemoryBudget = 1 << 20;

    private readonly ClusterOptions _cluster = new(
        command,
        "Join the silos of this machine, or those that meet through Redis. By default a silo stands alone."
    );
    private readonly Option<string?> _siloPort = command.AddText(
        "--silo-port",
        "port",
        "Where other silos reach this one.",
        "11111"
    );
    private readonly Option<string?> _gatewayPort = command.AddText(
        "--gateway-port",
        "port",
        "Where consoles reach it.",
        $"{DefaultGatewayPort}"
    );
    private readonly Option<string?> _address = command.AddText(
        "--address",
        "ip",
        "This machine's address, on which those two ports listen.",
        "127.0.0.1"
    );
    private readonly Option<string?> _admin = command.AddText(
        "--admin",
        "url",
        $"The dashboard, metrics and probes. Off loopback it needs {AdminToken.Variable}.",
        DefaultAdmin
    );
    private readonly Option<string?> _certificate = command.AddText(
        "--https-cert",
        "file.pem",
        "With --https-key: the certificate for https:// addresses."
    );
    private readonly Option<string?> _key = command.AddText("--https-key", "file.pem", "Its private key.");
    private readonly Option<string?> _memory = command.AddText(
        "--memory-budget",
        "size",
        "What runs may take on a silo. The default is half of the memory."
    );
    private readonly Option<string?> _logLevel = command.AddText(
        "--log-level",
        "level",
        "Log from this level up: debug, information, warning, error or none.",
        "warning"
    );
    private readonly Option<string?> _logStyle = command.AddText(
        "--log-style",
        "text|json",
        "The form of the log's lines, which go to standard error.",
        "text"
    );

    /// <summary>Reads and checks the files that the options name, and has no other effect.</summary>
    public SiloSettings Read(ParseResult parsed)
    {
        var cluster = _cluster.ReadForSilo(parsed);
        var address = ReadAddress(parsed);
        var siloPort = ReadPort(parsed, _siloPort);
        var gatewayPort = ReadPort(parsed, _gatewayPort);
        var admin = Listener.Parse(parsed.Given(_admin)!);
        var settings = new SiloSettings(cluster, address, siloPort, gatewayPort, admin)
        {
            MemoryBudget = parsed.Given(_memory)?.Bytes(min: MinMemoryBudget) ?? MemoryBudget.DefaultLimit,
            LogLevel = parsed.Given(_logLevel)!.Choice<LogLevel>(),
            LogStyle = parsed.Given(_logStyle)!.Choice<LogStyle>(),
            Token = AdminToken.FromEnvironment(),
            Certificate = ReadCertificate(parsed),
        };

        if (settings.Token is null && !admin.IsLoopback)
        {
            throw new BadInputException(
                $"--admin is not on loopback, so {AdminToken.Variable} must be set to a secret that guards it"
            );
        }

        return settings;
    }

    private static int ReadPort(ParseResult parsed, Option<string?> option) =>
        parsed.Given(option)!.Count(1, IPEndPoint.MaxPort);

    private static bool IsWildcard(IPAddress address) =>
        address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    private IPAddress ReadAddress(ParseResult parsed)
    {
        var value = parsed.Given(_address)!;
        if (!IPAddress.TryParse(value.Text, out var address) || IsWildcard(address))
            throw value.Error($"'{value.Text}' is not an IP address at which others can reach this machine");
        return address;
    }

    private HttpsCertificate? ReadCertificate(ParseResult parsed)
    {
        var certificate = parsed.GetValue(_certificate);
        var key = parsed.GetValue(_key);
        if (certificate is null && key is null)
            return null;

        if (certificate is null || key is null)
            throw new BadInputException("give both --https-cert and --https-key");
        return HttpsCertificate.Load(certificate, key);
    }
}
