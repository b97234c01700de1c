using System.CommandLine;
using System.Text.RegularExpressions;
using HierCache.Silo.Clustering;
using HierCache.Silo.Commands;

namespace HierCache.Client.Clusters;

/// <summary>
/// The command line that replays on the cluster that <c>hiercache cluster</c> started. It works from any folder, and
/// holds no password.
/// </summary>
internal static partial class ReplayHint
{
    private static readonly string[] FileOptions = ["--tls-cert", "--tls-key", "--tls-ca", "--redis-ca"];

    public static string For(ParseResult parsed, ClusterAccess cluster)
    {
        var address = parsed.GetValue<string?>("--cluster") ?? "localhost";
        var redis = cluster.Membership is RedisMembership ? new Uri(address) : null;
        List<string> words = ["hiercache", "run", "--cluster", redis is null ? address : WithoutPassword(redis)];
        if (cluster.Id != ClusterOptions.DefaultId)
            words.AddRange("--cluster-id", cluster.Id);
        foreach (var option in FileOptions)
        {
            if (parsed.GetValue<string?>(option) is { } file)
                words.AddRange(option, Path.GetFullPath(file));
        }

        var line = string.Join(' ', words.Select(Quote));
        var needsPassword = redis is { UserInfo: not "" };
        return needsPassword ? $"{line}   # with the password in HIERCACHE_REDIS_PASSWORD" : line;
    }

    // Without a colon, what comes before the @ is a password.
    private static string WithoutPassword(Uri redis)
    {
        var login = redis.UserInfo.Split(':', 2) is [{ Length: > 0 } user, _] ? $"{user}:@" : "";
        var database = redis.AbsolutePath.TrimEnd('/');
        return $"{redis.Scheme}://{login}{redis.Authority}{database}";
    }

    private static string Quote(string word) => PlainWord().IsMatch(word) ? word : $"'{word.Replace("'", @"'\''")}'";

    [GeneratedRegex(@"^[\w@%+=:,./-]+\z")]
    private static partial Regex PlainWord();
}
