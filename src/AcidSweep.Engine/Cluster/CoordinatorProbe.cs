using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace AcidSweep.Engine;

/// <summary>The two ends of a connection from a worker to its coordinator.</summary>
/// <param name="OwnAddress">The address by which the coordinator sees this machine.</param>
/// <param name="Coordinator">The coordinator's address, resolved.</param>
internal sealed record Route(IPAddress OwnAddress, IPEndPoint Coordinator);

/// <summary>What a probe found: a route, or else the obstacle in the user's words.</summary>
internal sealed record ProbeResult(Route? Route, string? Obstacle);

/// <summary>
/// Connects to the coordinator by hand, before an actor system is started. That gives a plain reason for a failure,
/// where Akka would only stay silent, and the address by which this machine is seen.
/// </summary>
internal sealed class CoordinatorProbe(
    HostAndPort coordinator,
    NodeSettings settings,
    Certificates? certificates,
    TimeProvider time
)
{
    /// <summary>Enough for a handshake on a slow link. A firewall that drops packets would take minutes.</summary>
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(3);

    /// <exception cref="InputException">The address needs TLS, or the coordinator is of another authority.</exception>
    public async Task<ProbeResult> ProbeAsync(CancellationToken interrupt)
    {
        using var timeout = new CancellationTokenSource(Timeout, time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interrupt, timeout.Token);
        try
        {
            var route = await ConnectAsync(stop.Token).ConfigureAwait(false);
            return new(route, Obstacle: null);
        }
        catch (SocketException error)
        {
            return new(Route: null, error.Message.ToLowerInvariant());
        }
        catch (OperationCanceledException)
        {
            return new(Route: null, "no answer");
        }
        catch (Exception error) when (error is AuthenticationException or IOException)
        {
            return new(Route: null, "the TLS handshake failed; does the coordinator have --certs too?");
        }
    }

    private async Task<Route> ConnectAsync(CancellationToken stop)
    {
        var endpoint = Endpoints.Resolve(coordinator);
        ClusterNode.RequireProtection(settings, endpoint.Address);
        using var client = new TcpClient(endpoint.AddressFamily);
        await client.ConnectAsync(endpoint, stop).ConfigureAwait(false);
        var ownEnd = (IPEndPoint)client.Client.LocalEndPoint!;
        if (certificates is not null)
        {
            await ShakeHandsAsync(client.GetStream(), certificates, stop).ConfigureAwait(false);
        }

        return new(ownEnd.Address, endpoint);
    }

    private async Task ShakeHandsAsync(Stream connection, Certificates ours, CancellationToken stop)
    {
        bool peerWasRejected = false;
        var options = new SslClientAuthenticationOptions
        {
            TargetHost = "",
            ClientCertificates = [ours.Own],
            RemoteCertificateValidationCallback = (_, peer, _, _) =>
            {
                peerWasRejected = !ours.Trusts(peer as X509Certificate2);
                return !peerWasRejected;
            },
        };

        using var tls = new SslStream(connection);
        try
        {
            await tls.AuthenticateAsClientAsync(options, stop).ConfigureAwait(false);
        }
        catch (Exception) when (peerWasRejected)
        {
            // Unlike any other failure here, this one will not go away with waiting.
            throw new InputException(
                $"cannot join {settings.Join}: "
                    + $"the coordinator's certificate is not from the authority in {settings.Certs}"
            );
        }
    }
}
