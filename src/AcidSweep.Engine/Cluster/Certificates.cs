using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace AcidSweep.Engine;

/// <summary>
/// A node's certificate and its cluster's private authority. A peer is trusted if and only if that authority signed its
/// certificate; host names play no part, so nodes may change addresses.
/// </summary>
internal sealed record Certificates(X509Certificate2 Own, X509Certificate2 Authority)
{
    public const string CoordinatorRole = "coordinator";
    public const string WorkerRole = "worker";
    public const string AuthorityName = "ca";

    public static string CertificatePath(string folder, string name) => Path.Combine(folder, name + ".pem");

    public static string KeyPath(string folder, string name) => Path.Combine(folder, name + ".key");

    /// <summary>The certificates that the settings name for a role, or null if TLS is off.</summary>
    public static Certificates? From(NodeSettings settings, string role) =>
        settings.Certs is null ? null : Load(settings.Certs, role);

    /// <exception cref="InputException">A file is missing or damaged, or the certificate is not valid.</exception>
    public static Certificates Load(string folder, string role)
    {
        try
        {
            var own = LoadWithKey(folder, role);
            var authority = X509CertificateLoader.LoadCertificateFromFile(CertificatePath(folder, AuthorityName));
            var loaded = new Certificates(own, authority);
            if (!loaded.Trusts(own))
            {
                throw new InputException(
                    $"{CertificatePath(folder, role)}: it has expired, "
                        + $"or was not signed by the authority in {AuthorityName}.pem"
                );
            }

            return loaded;
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new InputException(
                $"{folder}: cannot load {role}.pem, {role}.key and {AuthorityName}.pem ({error.Message}); "
                    + "'acidsweep certs DIR' makes them"
            );
        }
    }

    public bool Trusts(X509Certificate2? peer)
    {
        if (peer is null)
        {
            return false;
        }

        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.Add(Authority);

        // The authority publishes nothing, and a peer's certificate must not make this node fetch anything.
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        return chain.Build(peer);
    }

    private static X509Certificate2 LoadWithKey(string folder, string role)
    {
        // Windows cannot use a key that was read from PEM until it has been through PKCS #12.
        using var fromPem = X509Certificate2.CreateFromPemFile(CertificatePath(folder, role), KeyPath(folder, role));
        return X509CertificateLoader.LoadPkcs12(fromPem.Export(X509ContentType.Pkcs12), password: null);
    }
}
