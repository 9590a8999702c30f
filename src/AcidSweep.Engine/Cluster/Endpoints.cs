using System.Globalization;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace AcidSweep.Engine;

/// <summary>An address as the user wrote it, whose host may be a name.</summary>
internal readonly record struct HostAndPort(string Host, int Port);

/// <summary>
/// Turns HOST:PORT into numbers. Akka compares addresses as text, so both sides must spell one the same way.
/// </summary>
internal static class Endpoints
{
    /// <summary>The port that asks the system for a free one.</summary>
    public const int AnyPort = 0;

    /// <summary>Reads the value of a flag such as --join. An IPv6 host stands in brackets.</summary>
    /// <exception cref="InputException">It is not HOST:PORT.</exception>
    public static HostAndPort Split(string text, string flag, int leastPort)
    {
        int colon = text.LastIndexOf(':');
        var digits = text.AsSpan(colon + 1);
        bool isNumber = int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int port);
        if (colon <= 0 || !isNumber || port < leastPort || port > IPEndPoint.MaxPort)
        {
            throw new InputException(
                $"{flag} {text}: expected HOST:PORT, with a port from {leastPort} to {IPEndPoint.MaxPort}"
            );
        }

        return new(text[..colon].Trim('[', ']'), port);
    }

    /// <summary>Resolves a name, preferring IPv4 and an address that other machines can reach.</summary>
    /// <exception cref="SocketException">The name is unknown.</exception>
    public static IPEndPoint Resolve(HostAndPort target)
    {
        if (IPAddress.TryParse(target.Host, out var literal))
        {
            return new(literal, target.Port);
        }

        if (Uri.CheckHostName(target.Host) == UriHostNameType.Unknown)
        {
            throw new SocketException((int)SocketError.HostNotFound);
        }

        // The last key makes every node choose alike, in whatever order the name server answers.
        var preferred = Dns.GetHostAddresses(target.Host)
            .OrderByDescending(IsIPv4)
            .ThenBy(IPAddress.IsLoopback)
            .ThenBy(address => address.ToString())
            .First();
        return new(preferred, target.Port);
    }

    /// <summary>Reads and resolves one of this node's own addresses, whose port may be left to the system.</summary>
    /// <exception cref="InputException">It is not HOST:PORT, or the host is unknown.</exception>
    public static IPEndPoint ParseOwn(string text, string flag)
    {
        var target = Split(text, flag, leastPort: AnyPort);
        try
        {
            return Resolve(target);
        }
        catch (SocketException)
        {
            throw new InputException($"{flag} {text}: the host '{target.Host}' is unknown");
        }
    }

    public static bool IsWildcard(IPAddress address) =>
        address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any);

    /// <summary>This machine's address on the interface that has a gateway, or on its first.</summary>
    public static IPAddress OwnAddress() =>
        NetworkInterface
            .GetAllNetworkInterfaces()
            .Where(adapter => adapter.OperationalStatus != OperationalStatus.Down)
            .Select(adapter => adapter.GetIPProperties())
            .OrderByDescending(properties => properties.GatewayAddresses.Count > 0)
            .SelectMany(properties => properties.UnicastAddresses)
            .Select(unicast => unicast.Address)
            .FirstOrDefault(address => IsIPv4(address) && !IPAddress.IsLoopback(address), IPAddress.Loopback);

    /// <summary>
    /// Tries a port before Akka does, whose own failure is a page of stack traces. A port of 0 becomes a free one.
    /// </summary>
    /// <exception cref="RunStoppedException">This process cannot listen there.</exception>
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
            throw new RunStoppedException($"cannot listen on {endpoint}: {Explain(error)}");
        }
    }

    private static bool IsIPv4(IPAddress address) => address.AddressFamily == AddressFamily.InterNetwork;

    private static string Explain(SocketException error) =>
        error.SocketErrorCode switch
        {
            SocketError.AddressAlreadyInUse =>
                "the port is already in use; stop the other program or choose another port",
            SocketError.AddressNotAvailable =>
                "this machine has no such address; behind NAT, listen on its own and give the outer one with "
                    + "--advertise",
            _ => error.Message,
        };
}
