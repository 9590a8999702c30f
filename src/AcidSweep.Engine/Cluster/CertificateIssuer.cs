using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace AcidSweep.Engine;

/// <summary>
/// Makes an authority and a certificate for each role. The authority's key is not kept, so there is none to steal.
/// </summary>
internal static class CertificateIssuer
{
    /// <summary>The extended key usages id-kp-serverAuth and id-kp-clientAuth of RFC 5280.</summary>
    private const string ServerAuthentication = "1.3.6.1.5.5.7.3.1";
    private const string ClientAuthentication = "1.3.6.1.5.5.7.3.2";

    /// <summary>Enough random bytes that no two certificates share a serial number.</summary>
    private const int SerialNumberBytes = 16;

    /// <summary>Random digits in the authority's name tell the certificates of two clusters apart.</summary>
    private const int AuthorityTagDigits = 8;

    /// <summary>Certificates are valid from this long ago, for a node whose clock is behind.</summary>
    private static readonly TimeSpan ClockSkew = TimeSpan.FromDays(1);

    private static readonly string[] Roles = [Certificates.CoordinatorRole, Certificates.WorkerRole];

    /// <exception cref="InputException">The folder holds certificates already.</exception>
    public static void Create(string folder, TimeSpan validFor, TimeProvider time)
    {
        RefuseToReplace(folder);
        Directory.CreateDirectory(folder);

        var now = time.GetUtcNow();
        var validity = new Validity(From: now - ClockSkew, Until: now + validFor);
        using var authorityKey = NewKey();
        using var authority = CreateAuthority(authorityKey, validity);
        WriteCertificate(authority, folder, Certificates.AuthorityName);

        foreach (string role in Roles)
        {
            using var key = NewKey();
            using var certificate = CreateForNode(role, key, authority, validity);
            WriteCertificate(certificate, folder, role);
            WriteKey(key, folder, role);
        }
    }

    private static void RefuseToReplace(string folder)
    {
        foreach (string name in Roles.Prepend(Certificates.AuthorityName))
        {
            string[] paths = [Certificates.CertificatePath(folder, name), Certificates.KeyPath(folder, name)];
            string? existing = paths.FirstOrDefault(File.Exists);
            if (existing is not null)
            {
                throw new InputException(
                    $"{existing}: exists already, and nodes may depend on it; choose a new folder"
                );
            }
        }
    }

    private static ECDsa NewKey() => ECDsa.Create(ECCurve.NamedCurves.nistP256);

    private static X509Certificate2 CreateAuthority(ECDsa key, Validity validity)
    {
        string name = $"CN=AcidSweep authority {RandomNumberGenerator.GetHexString(AuthorityTagDigits)}";
        var request = new CertificateRequest(name, key, HashAlgorithmName.SHA256);
        var extensions = request.CertificateExtensions;
        extensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0));
        extensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        return request.CreateSelfSigned(validity.From, validity.Until);
    }

    private static X509Certificate2 CreateForNode(string role, ECDsa key, X509Certificate2 authority, Validity validity)
    {
        var request = new CertificateRequest($"CN=acidsweep-{role}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity());

        // Every node both dials and answers, so each certificate is for servers and clients.
        OidCollection usages = [new Oid(ServerAuthentication), new Oid(ClientAuthentication)];
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension(usages, critical: false));

        byte[] serialNumber = RandomNumberGenerator.GetBytes(SerialNumberBytes);
        return request.Create(authority, validity.From, validity.Until, serialNumber);
    }

    private static void WriteCertificate(X509Certificate2 certificate, string folder, string name) =>
        File.WriteAllText(Certificates.CertificatePath(folder, name), certificate.ExportCertificatePem() + "\n");

    /// <summary>The file is private from the moment that it exists.</summary>
    private static void WriteKey(ECDsa key, string folder, string role)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        using var writer = new StreamWriter(Certificates.KeyPath(folder, role), options);
        writer.WriteLine(key.ExportPkcs8PrivateKeyPem());
    }

    private readonly record struct Validity(DateTimeOffset From, DateTimeOffset Until);
}
