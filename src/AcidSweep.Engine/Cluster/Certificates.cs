using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace AcidSweep.Engine;

/// <summary>
/// A node's certificate and its cluster's private authority. A peer is trusted if and only if that authority signed it;
/// host names play no part, so nodes may change addresses.
/// </summary>
internal sealed record Certificates(X509Certificate2 Own, X509Certificate2 Authority)
{
    public const string CoordinatorRole = "coordinator";
    public const string WorkerRole = "worker";
    private const string AuthorityName = "ca";

    public static Certificates Load(string folder, string role)
    {
        string stem = Path.Combine(folder, role);
        try
        {
            // Windows cannot use a key that was read from PEM until it has been through PKCS #12.
            using var own = X509Certificate2.CreateFromPemFile(stem + ".pem", stem + ".key");
            var loaded = new Certificates(
                X509CertificateLoader.LoadPkcs12(own.Export(X509ContentType.Pkcs12), null),
                X509CertificateLoader.LoadCertificateFromFile(Path.Combine(folder, AuthorityName + ".pem"))
            );
            return loaded.Trusts(own)
                ? loaded
                : throw new InputException(
                    $"{stem}.pem: it has expired, or was not signed by the authority in {AuthorityName}.pem"
                );
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"{folder}: cannot load {role}.pem, {role}.key and {AuthorityName}.pem ({error.Message}); 'acidsweep certs DIR' makes them"
            );
        }
    }

    /// <summary>Makes an authority and a certificate for each role. The authority's key is not kept, so there is none to steal.</summary>
    public static void Create(string folder, int days)
    {
        if (
            new[] { AuthorityName, CoordinatorRole, WorkerRole }
                .SelectMany(name => new[] { name + ".pem", name + ".key" })
                .FirstOrDefault(name => File.Exists(Path.Combine(folder, name))) is
            { } old
        )
        {
            throw new InputException(
                $"{Path.Combine(folder, old)}: exists already, and nodes may depend on it; choose a new folder"
            );
        }

        Directory.CreateDirectory(folder);
        DateTimeOffset from = DateTimeOffset.UtcNow.AddDays(-1),
            to = from.AddDays(days + 1);
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(
            $"CN=AcidSweep authority {RandomNumberGenerator.GetHexString(8)}",
            authorityKey,
            HashAlgorithmName.SHA256
        );
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(0));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        using var authority = request.CreateSelfSigned(from, to);
        File.WriteAllText(Path.Combine(folder, AuthorityName + ".pem"), authority.ExportCertificatePem() + "\n");
        foreach (string role in (string[])[CoordinatorRole, WorkerRole])
        {
            // Every node both dials and answers, so each certificate is for servers and clients.
            using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
            request = new($"CN=acidsweep-{role}", key, HashAlgorithmName.SHA256);
            request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());
            request.CertificateExtensions.Add(
                new X509EnhancedKeyUsageExtension([new("1.3.6.1.5.5.7.3.1"), new("1.3.6.1.5.5.7.3.2")], critical: false)
            );
            using var certificate = request.Create(authority, from, to, RandomNumberGenerator.GetBytes(16));
            File.WriteAllText(Path.Combine(folder, role + ".pem"), certificate.ExportCertificatePem() + "\n");
            var secret = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
            if (!OperatingSystem.IsWindows())
            {
                secret.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            }

            using var writer = new StreamWriter(Path.Combine(folder, role + ".key"), secret);
            writer.WriteLine(key.ExportPkcs8PrivateKeyPem());
        }
    }

    public bool Trusts(X509Certificate2? peer)
    {
        using var chain = new X509Chain();
        (chain.ChainPolicy.TrustMode, chain.ChainPolicy.RevocationMode) = (
            X509ChainTrustMode.CustomRootTrust,
            X509RevocationMode.NoCheck
        );
        chain.ChainPolicy.DisableCertificateDownloads = true;
        chain.ChainPolicy.CustomTrustStore.Add(Authority);
        return peer is not null && chain.Build(peer);
    }
}
