using System.CommandLine;
using HierCache.Caching;
using HierCache.Silo.Clustering;

namespace HierCache.Silo.Commands;

/// <summary>How a silo or a console finds its cluster, and authenticates to it.</summary>
internal sealed class ClusterOptions(Command command, string description)
{
    public const string DefaultId = "hiercache";

    private const int MaxIdLength = 63;

    private readonly Option<string?> _cluster = command.AddText(
        "--cluster",
        "localhost|redis://host:port",
        description
    );
    private readonly Option<string?> _id = command.AddText(
        "--cluster-id",
        "name",
        "Keeps clusters apart that share a machine or a Redis. The default is hiercache."
    );
    private readonly Option<string?> _certificate = command.AddText(
        "--tls-cert",
        "file.pem",
        "With --tls-key and --tls-ca: use mutual TLS between silos and consoles."
    );
    private readonly Option<string?> _key = command.AddText("--tls-key", "file.pem", "The certificate's private key.");
    private readonly Option<string?> _authority = command.AddText(
        "--tls-ca",
        "file.pem",
        "The authority that signed every member's certificate."
    );
    private readonly Option<string?> _redisAuthority = command.AddText(
        "--redis-ca",
        "file.pem",
        "An authority to trust for rediss://."
    );

    public bool IsGiven(ParseResult parsed) => parsed.GetValue(_cluster) is not null;

    /// <summary>For a console, which only opens connections.</summary>
    public ClusterAccess Read(ParseResult parsed) => Read(parsed, [TlsRole.Client]);

    public ClusterAccess ReadForSilo(ParseResult parsed) => Read(parsed, [TlsRole.Server, TlsRole.Client]);

    private ClusterAccess Read(ParseResult parsed, TlsRole[] roles)
    {
        var id = ReadId(parsed);
        var tls = ReadTls(parsed, roles);
        var membership = Membership.Parse(parsed.GetValue(_cluster), parsed.GetValue(_redisAuthority));
        return new ClusterAccess(id, membership, tls);
    }

    private static bool IsIdCharacter(char character) =>
        char.IsAsciiLetterOrDigit(character) || character is '-' or '_';

    private string ReadId(ParseResult parsed)
    {
        var id = parsed.GetValue(_id) ?? Environment.GetEnvironmentVariable("ORLEANS_CLUSTER_ID") ?? DefaultId;
        if (id.Length is 0 or > MaxIdLength || !id.All(IsIdCharacter))
            throw new BadInputException($"--cluster-id: use up to {MaxIdLength} letters, digits, - and _");
        return id;
    }

    private MutualTls? ReadTls(ParseResult parsed, TlsRole[] roles)
    {
        var certificate = parsed.GetValue(_certificate);
        var key = parsed.GetValue(_key);
        var authority = parsed.GetValue(_authority);
        if (certificate is null && key is null && authority is null)
            return null;

        if (certificate is null || key is null || authority is null)
            throw new BadInputException("mutual TLS needs all of --tls-cert, --tls-key and --tls-ca");
        return MutualTls.Load(certificate, key, authority, roles);
    }
}
