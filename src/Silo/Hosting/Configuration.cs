using System.CommandLine;
using System.Security.Cryptography;
using HierCache.Silo.Commands;
using HierCache.Silo.Edge;

namespace HierCache.Silo.Hosting;

/// <summary>All that a silo's command line and files say, at start-up or at a reload.</summary>
/// <param name="Silo">Its cluster and its ports.</param>
/// <param name="Edge">Null if it serves no HTTP.</param>
/// <param name="Reloadable">The values that a reload can change, by name or path.</param>
/// <param name="FixedOptions">The values of the options that only a restart can change, by name.</param>
/// <param name="Files">Those that it was read from.</param>
internal sealed record Configuration(
    SiloSettings Silo,
    EdgeSettings? Edge,
    IReadOnlyDictionary<string, string> Reloadable,
    IReadOnlyDictionary<string, string> FixedOptions,
    IReadOnlyList<string> Files
)
{
    private static readonly string[] CertificateOptions =
    [
        "--https-cert",
        "--https-key",
        "--tls-cert",
        "--tls-key",
        "--tls-ca",
    ];

    private static readonly string[] PublicFileOptions = ["--https-cert", "--tls-cert", "--tls-ca", "--origin-ca"];

    /// <param name="parsed">The command line.</param>
    /// <param name="silo">What it says of the silo.</param>
    /// <param name="edge">What it says of serving.</param>
    /// <param name="reloadable">The options that a reload applies, beside the certificates.</param>
    /// <param name="files">The files that those name.</param>
    public static Configuration Of(
        ParseResult parsed,
        SiloSettings silo,
        EdgeSettings? edge = null,
        IEnumerable<string>? reloadable = null,
        IEnumerable<string?>? files = null
    )
    {
        var options = parsed.OptionValues();
        var values = edge?.Serving.Written.ToDictionary() ?? [];
        foreach (var name in PublicFileOptions.Where(options.ContainsKey))
            values[name] = HashOf(options[name]);
        foreach (var name in reloadable ?? [])
            options.Remove(name);

        // A certificate can be replaced, but TLS cannot be turned on or off.
        foreach (var name in CertificateOptions.Where(options.ContainsKey))
            options[name] = "given";

        string?[] paths =
        [
            OptionDefaults.SettingsPath(parsed),
            .. files ?? [],
            .. silo.Certificate?.Files ?? [],
            .. silo.Cluster.Tls?.Files ?? [],
        ];
        return new Configuration(silo, edge, values, options, [.. paths.OfType<string>()]);
    }

    private static string HashOf(string file) =>
        Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(file)))[..8];
}
