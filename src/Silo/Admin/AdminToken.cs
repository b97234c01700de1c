using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace HierCache.Silo.Admin;

/// <summary>
/// The secret that guards the admin address and purges. Only its hash is kept, so it cannot reach a log.
/// </summary>
internal sealed class AdminToken(string secret)
{
    public const string Variable = "HIERCACHE_TOKEN";

    private readonly byte[] _hash = Hash(secret);

    /// <summary>The value of the environment variable. Null if it is unset or blank.</summary>
    public static string? Secret
    {
        get
        {
            var value = Environment.GetEnvironmentVariable(Variable)?.Trim();
            return string.IsNullOrEmpty(value) ? null : value;
        }
    }

    public static AdminToken? FromEnvironment() => Secret is { } secret ? new AdminToken(secret) : null;

    /// <summary>
    /// Whether an <c>Authorization</c> header holds the token: as <c>Bearer</c> or, where a browser must give it, as
    /// the password of <c>Basic</c> with any user.
    /// </summary>
    public bool IsPresentedIn(string? authorization, bool allowBasic)
    {
        var offered = OfferedSecret(authorization, allowBasic);
        return offered is not null && CryptographicOperations.FixedTimeEquals(Hash(offered), _hash);
    }

    private static string? OfferedSecret(string? authorization, bool allowBasic)
    {
        if (authorization?.Split(' ', 2, StringSplitOptions.TrimEntries) is not [var scheme, var credentials])
            return null;

        return scheme.ToLowerInvariant() switch
        {
            "bearer" => credentials,
            "basic" when allowBasic => BasicPassword(credentials),
            _ => null,
        };
    }

    private static string? BasicPassword(string credentials)
    {
        if (!Base64.IsValid(credentials))
            return null;

        var login = Encoding.UTF8.GetString(Convert.FromBase64String(credentials));
        return login.Split(':', 2) is [_, var password] ? password : null;
    }

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
