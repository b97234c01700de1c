namespace HierCache.Tests.Support;

/// <summary>A certificate authority, and one certificate from it for loopback, as PEM files.</summary>
internal sealed record Authority(string Root, string Certificate, string Key)
{
    public string[] Options => ["--tls-ca", Root, "--tls-cert", Certificate, "--tls-key", Key];

    public static Authority Create(Scratch scratch) =>
        new Issuer(scratch, new Profile($"test authority {Guid.NewGuid():N}")).Issue();
}
