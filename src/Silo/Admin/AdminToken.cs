using System.Security.Cryptography;
using System.Text;

namespace HierCache.Silo.Admin;

/// <summary>The secret that guards the admin address and purges. Only its hash is kept, so it cannot reach a log.</summary>
internal sealed class AdminToken(string secret)
{
    public const string Variable = "HIERCACHE_TOKEN";

    private readonly byte[] _hash = Hash(secret);

    public static string? Secret =>
        Environment.GetEnvironmentVariable(Variable)?.Trim() is { Length: > 0 } secret ? secret : null;

    public static AdminToken? FromEnvironment() => Secret is { } secret ? new AdminToken(secret) : null;

    /// <summary>As <c>Bearer</c>, or where a browser must give it, as the password of <c>Basic</c> with any user.</summary>
    public bool IsIn(string? authorization, bool allowBasic)
    {
        var offered = authorization?.Split(' ', 2, StringSplitOptions.TrimEntries) is [var scheme, var value]
            ? scheme.ToLowerInvariant() switch
            {
                "bearer" => value,
                "basic" when allowBasic && System.Buffers.Text.Base64.IsValid(value) => Encoding
                    .UTF8.GetString(Convert.FromBase64String(value))
                    .Split(':', 2)
                    .ElementAtOrDefault(1),
                _ => null,
            }
            : null;
        return offered is not null && CryptographicOperations.FixedTimeEquals(Hash(offered), _hash);
    }

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
