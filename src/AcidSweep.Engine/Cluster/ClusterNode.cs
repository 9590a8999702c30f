using System.Net;
using System.Net.Sockets;
using Akka.Remote.Transport.DotNetty;
using Microsoft.Extensions.Logging;

namespace AcidSweep.Engine;

/// <summary>This process as a member of a cluster: where it listens, how it is reached, and Akka's settings.</summary>
internal sealed class ClusterNode
{
    private readonly Certificates? certificates;
    private readonly IPEndPoint boundEndPoint;

    /// <summary>Checks the addresses, and that the port is free.</summary>
    /// <param name="settings">The addresses.</param>
    /// <param name="liveness">When a peer is taken for dead.</param>
    /// <param name="certificates">This node's certificates, or null without TLS.</param>
    /// <param name="routeAddress">For a worker: the address of its own from which it reaches the coordinator.</param>
    public ClusterNode(NodeSettings settings, Liveness liveness, Certificates? certificates, IPAddress? routeAddress)
    {
        this.certificates = certificates;
        Liveness = liveness;
        var listen = settings.Listen is null
            ? new IPEndPoint(routeAddress!, Endpoints.AnyPort)
            : Endpoints.ParseOwn(settings.Listen, "--listen");
        var advertised = settings.Advertise is null ? null : Endpoints.ParseOwn(settings.Advertise, "--advertise");
        RequireProtection(settings, listen.Address);
        boundEndPoint = Endpoints.Claim(listen);
        PublicEndPoint = ChoosePublicEndPoint(boundEndPoint, advertised, routeAddress);
    }

    public Liveness Liveness { get; }

    /// <summary>The address by which other nodes reach this one.</summary>
    public IPEndPoint PublicEndPoint { get; }

    private bool UsesTls => certificates is not null;

    public static ClusterNode ForCoordinator(NodeSettings settings)
    {
        var liveness = Liveness.From(settings);
        var certificates = Certificates.From(settings, Certificates.CoordinatorRole);
        return new(settings, liveness, certificates, routeAddress: null);
    }

    /// <summary>Refuses to use an address beyond loopback without TLS, unless the user has allowed that.</summary>
    public static void RequireProtection(NodeSettings settings, IPAddress address)
    {
        if (!IPAddress.IsLoopback(address) && settings.Certs is null && !settings.Insecure)
        {
            throw new InputException(
                $"{address} is beyond loopback, so it needs mutual TLS: make certificates with 'acidsweep certs DIR' "
                    + "and pass --certs DIR, or pass --insecure on a network that you trust"
            );
        }
    }

    /// <summary>Akka's name for another node of this node's cluster.</summary>
    public Address AddressOf(IPEndPoint peer) =>
        new(UsesTls ? "akka.ssl.tcp" : "akka.tcp", ActorSystems.Name, HostOf(peer), peer.Port);

    /// <summary>The flags that a worker needs to reach this node.</summary>
    public string FlagsToJoin()
    {
        string join = $"--join {PublicEndPoint}";
        if (UsesTls)
        {
            return $"{join} --certs DIR";
        }

        return IPAddress.IsLoopback(PublicEndPoint.Address) ? join : $"{join} --insecure";
    }

    /// <summary>Starts the actor system, and blocks until it listens.</summary>
    /// <exception cref="RunStoppedException">It could not start.</exception>
    public ActorSystem Start(ILoggerFactory loggers)
    {
        var setup = ActorSystems.Setup($"{SerializationHocon()}\n{RemoteHocon()}\n{ClusterHocon()}", loggers);
        try
        {
            return ActorSystem.Create(ActorSystems.Name, certificates is null ? setup : setup.And(Tls(certificates)));
        }
        catch (Exception error)
        {
            throw new RunStoppedException($"cannot listen on {boundEndPoint}: {error.GetBaseException().Message}");
        }
    }

    private static IPEndPoint ChoosePublicEndPoint(IPEndPoint bound, IPEndPoint? advertised, IPAddress? routeAddress)
    {
        if (advertised is not null)
        {
            return advertised.Port == Endpoints.AnyPort ? new(advertised.Address, bound.Port) : advertised;
        }

        if (Endpoints.IsWildcard(bound.Address))
        {
            return new(routeAddress ?? Endpoints.OwnAddress(), bound.Port);
        }

        return bound;
    }

    private static string HostOf(IPEndPoint endpoint) =>
        endpoint.AddressFamily == AddressFamily.InterNetworkV6 ? $"[{endpoint.Address}]" : $"{endpoint.Address}";

    /// <summary>Akka's own checks do not cover inbound peers, so every peer goes through this validator.</summary>
    private static DotNettySslSetup Tls(Certificates certificates) =>
        new(certificates.Own, suppressValidation: false, requireMutualAuthentication: true, (peer, _, _, _, _) =>
            certificates.Trusts(peer)
        );

    private static string SerializationHocon() =>
        $$"""
            akka.actor {
              provider = cluster
              serializers {
                frame = "{{typeof(FrameSerializer).FullName}}, AcidSweep.Engine"
                json = "{{typeof(RefusingSerializer).FullName}}, AcidSweep.Engine"
              }
              serialization-bindings { "{{typeof(Frame).FullName}}, AcidSweep.Engine" = frame }
            }
            """;

    private string RemoteHocon() =>
        Invariant(
            $$"""
            akka.remote {
              # A peer may address the gateway and the cluster's own actors, and no others.
              untrusted-mode = on
              trusted-selection-paths = [
                "/user/{{Gateway.Name}}", "/system/cluster/core/daemon", "/system/cluster/heartbeatReceiver"
              ]

              # A node that was restarted is let in again soon, and one that stops does not wait for the dead.
              retry-gate-closed-for = 1s
              flush-wait-on-shutdown = 300ms

              dot-netty.tcp {
                hostname = "{{boundEndPoint.Address}}"
                port = {{boundEndPoint.Port}}
                public-hostname = "{{HostOf(PublicEndPoint)}}"
                public-port = {{PublicEndPoint.Port}}
                enable-ssl = {{(UsesTls ? "on" : "off")}}
                connection-timeout = 5s

                # A thread may be waiting for the lease that a batch would hold back.
                batching.enabled = false
              }
            }
            """
        );

    private string ClusterHocon() =>
        Invariant(
            $$"""
            akka.cluster {
              # No split-brain resolver runs, since a majority of workers could down the coordinator. It alone downs
              # members, and a worker that loses it starts afresh.
              downing-provider-class = ""
              run-coordinated-shutdown-when-down = off

              # A worker gets to work within moments, even if its first request came too early.
              retry-unsuccessful-join-after = 2s
              periodic-tasks-initial-delay = 100ms

              # A node that has just started is still compiling code, and is slow to answer its first heartbeat.
              failure-detector.expected-response-after = 3s
              failure-detector.acceptable-heartbeat-pause = {{(int)Liveness.FailureTimeout.TotalMilliseconds}}ms
            }
            """
        );
}
