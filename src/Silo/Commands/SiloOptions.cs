using System.CommandLine;
using System.Net;
using HierCache.Grains;
using HierCache.Silo.Admin;
using HierCache.Silo.Hosting;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Commands;

/// <summary>The options of <c>silo</c>, which <c>cluster</c> and <c>serve</c> share.</summary>
internal sealed class SiloOptions(Command command)
{
    public const string DefaultAdmin = "http://127.0.0.1:8181";
    public const int DefaultGatewayPort = 30000;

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
        "Show the frameworks' own log from this level up: debug, information, warning or error."
    );

    public SiloSettings Read(ParseResult parsed)
    {
        var address = parsed.Given(_address)!;
        var settings = new SiloSettings(
            _cluster.Read(parsed),
            IPAddress.TryParse(address.Text, out var ip) && !ip.Equals(IPAddress.Any) && !ip.Equals(IPAddress.IPv6Any)
                ? ip
                : throw address.Error($"'{address.Text}' is not an IP address at which others can reach this machine"),
            parsed.Given(_siloPort)!.Count(1, 65_535),
            parsed.Given(_gatewayPort)!.Count(1, 65_535),
            Listener.Of(parsed.Given(_admin)!)
        )
        {
            MemoryBudget = parsed.Given(_memory)?.Bytes(min: 1 << 20) ?? MemoryBudget.DefaultLimit,
            LogLevel = parsed.Given(_logLevel)?.Choice<LogLevel>() ?? LogLevel.None,
            Token = AdminToken.FromEnvironment(),
            Certificate = (parsed.GetValue(_certificate), parsed.GetValue(_key)) switch
            {
                (null, null) => null,
                ({ } certificate, { } key) => Clustering.Certificates.Chain(certificate, key),
                _ => throw new Caching.BadInputException("give both --https-cert and --https-key"),
            },
        };
        return settings.Token is not null || settings.Admin.IsLoopback
            ? settings
            : throw new Caching.BadInputException(
                $"--admin is not on loopback, so {AdminToken.Variable} must be set to a secret that guards it"
            );
    }
}
