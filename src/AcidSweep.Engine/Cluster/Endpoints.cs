using System.Globalization;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace AcidSweep.Engine;

/// <summary>Turns HOST:PORT into numbers. Akka compares addresses as text, so both sides must spell one the same way.</summary>
internal static class Endpoints
{
    public static (string Host, int Port) Split(string text, string setting, int leastPort)
    {
        int colon = text.LastIndexOf(':');
        return
            colon > 0
            && int.TryParse(text.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out int port)
            && port >= leastPort
            && port <= IPEndPoint.MaxPort
            ? (text[..colon].Trim('[', ']'), port)
            : throw new InputException(
                $"--{setting} {text}: expected HOST:PORT, with a port from {leastPort} to {IPEndPoint.MaxPort}"
            );
    }

    /// <summary>Resolves a name, preferring IPv4 and an address that other machines can reach.</summary>
    /// <exception cref="SocketException">The name is unknown.</exception>
    public static IPEndPoint Resolve(string host, int port) =>
        new(
            IPAddress.TryParse(host, out var literal) ? literal
                : Uri.CheckHostName(host) == UriHostNameType.Unknown
                    ? throw new SocketException((int)SocketError.HostNotFound)
                : Dns.GetHostAddresses(host)
                    .OrderBy(address =>
                        (
                            address.AddressFamily != AddressFamily.InterNetwork,
                            IPAddress.IsLoopback(address),
                            address.ToString()
                        )
                    )
                    .First(),
            port
        );

    public static IPEndPoint Parse(string text, string setting, int leastPort)
    {
        var (host, port) = Split(text, setting, leastPort);
        try
        {
            return Resolve(host, port);
        }
        catch (SocketException)
        {
            throw new InputException($"--{setting} {text}: the host '{host}' is unknown");
        }
    }

    public static bool IsWildcard(IPAddress address) =>
        address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    /// <summary>This machine's address on the interface that has a gateway, or on its first.</summary>
    public static IPAddress OwnAddress() =>
        NetworkInterface
            .GetAllNetworkInterfaces()
            .Where(card => card.OperationalStatus != OperationalStatus.Down)
            .Select(card => card.GetIPProperties())
            .OrderBy(card => card.GatewayAddresses.Count == 0)
            .SelectMany(card => card.UnicastAddresses)
            .Select(entry => entry.Address)
            .FirstOrDefault(
                address => address.AddressFamily == AddressFamily.InterNetwork && !IPAddress.IsLoopback(address),
                IPAddress.Loopback
            );

    /// <summary>Tries the port before Akka does, whose own failure is a page of stack traces. A port of 0 becomes a free one.</summary>
    public static IPEndPoint Claim(IPEndPoint endpoint)
    {
        try
        {
            using var socket = new Socket(endpoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
            socket.Bind(endpoint);
            socket.Listen();
            return (IPEndPoint)socket.LocalEndPoint!;
        }
        catch (SocketException error)
        {
            throw new RunStoppedException(
                $"cannot listen on {endpoint}: "
                    + error.SocketErrorCode switch
                    {
                        SocketError.AddressAlreadyInUse =>
                            "the port is already in use; stop the other program or choose another port",
                        SocketError.AddressNotAvailable =>
                            "this machine has no such address; behind NAT, listen on its own and give the outer one with --advertise",
                        _ => error.Message,
                    }
            );
        }
    }
}
