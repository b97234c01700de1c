using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace HierCache.Tests.Support;

/// <summary>What a test may vary in a certificate. By default it is valid now, for any usage, on loopback.</summary>
internal sealed record Profile(string Name = "member")
{
    public const string ServerAuth = "1.3.6.1.5.5.7.3.1";
    public const string ClientAuth = "1.3.6.1.5.5.7.3.2";

    public static readonly Profile Expired = new() { NotAfter = new(2021, 2, 3, 4, 5, 6, TimeSpan.Zero) };
    public static readonly Profile NotYetValid = new() { NotBefore = new(2090, 2, 3, 4, 5, 6, TimeSpan.Zero) };

    public DateTimeOffset NotBefore { get; init; } = new(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public DateTimeOffset NotAfter { get; init; } = new(2099, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public string? Usage { get; init; }

    public IPAddress Address { get; init; } = IPAddress.Loopback;
}

/// <summary>A root or an intermediate authority, which writes its certificates as PEM files.</summary>
internal sealed class Issuer
{
    private readonly Scratch _scratch;
    private readonly Issuer? _parent;
    private readonly ECDsa _key = NewKey();
    private readonly X500DistinguishedName _name;

    /// <summary>With no parent, it is a root.</summary>
    public Issuer(Scratch scratch, Profile profile, Issuer? parent = null, bool isAuthority = true)
    {
        _scratch = scratch;
        _parent = parent;
        _name = new X500DistinguishedName($"CN={profile.Name}");

        var request = new CertificateRequest(_name, _key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(isAuthority, false, 0, critical: true));
        Pem = (parent ?? this).Sign(request, profile);
        File = scratch.Write(Pem);
    }

    public string Pem { get; }

    public string File { get; }

    private string Intermediates => _parent is null ? "" : Pem + _parent.Intermediates;

    private string RootFile => _parent?.RootFile ?? File;

    public Issuer Intermediate(string name) => new(_scratch, new Profile(name), this);

    /// <summary>As cert-manager writes them: the leaf with its intermediates, its key, and the root.</summary>
    public Authority Issue(Profile? profile = null, bool withIntermediates = true)
    {
        profile ??= new Profile();
        using var key = NewKey();
        var request = new CertificateRequest($"CN={profile.Name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(profile.Address);
        request.CertificateExtensions.Add(names.Build());
        if (profile.Usage is not null)
            request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([new Oid(profile.Usage)], false));

        var chain = Sign(request, profile) + (withIntermediates ? Intermediates : "");
        return new Authority(RootFile, _scratch.Write(chain), _scratch.Write(key.ExportPkcs8PrivateKeyPem()));
    }

    private static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);

    private string Sign(CertificateRequest request, Profile profile)
    {
        var signer = X509SignatureGenerator.CreateForECDsa(_key);
        var serialNumber = RandomNumberGenerator.GetBytes(8);
        using var certificate = request.Create(_name, signer, profile.NotBefore, profile.NotAfter, serialNumber);
        return certificate.ExportCertificatePem() + "\n";
    }
}
