using System.Net;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Remote.Transport.DotNetty;

namespace AcidSweep.Engine;

/// <summary>This process as a member of a cluster: where it listens, how it is reached, and its Akka settings.</summary>
internal sealed class ClusterNode
{
    private readonly NodeSettings settings;
    private readonly Certificates? certificates;
    private readonly IPEndPoint bound;

    /// <summary>Checks the addresses. A worker passes the address by which it reaches the coordinator as <paramref name="own"/>.</summary>
    public ClusterNode(NodeSettings settings, Certificates? certificates, IPAddress? own)
    {
        (this.settings, this.certificates) = (settings, certificates);
        var listen = settings.Listen is null ? new(own!, 0) : Endpoints.Parse(settings.Listen, "listen", 0);
        var advertised = settings.Advertise is null ? null : Endpoints.Parse(settings.Advertise, "advertise", 0);
        RequireProtection(settings, listen.Address);
        bound = Endpoints.Claim(listen);
        Public = new(
            advertised?.Address
                ?? (Endpoints.IsWildcard(bound.Address) ? own ?? Endpoints.OwnAddress() : bound.Address),
            advertised is { Port: > 0 } ? advertised.Port : bound.Port
        );
    }

    public IPEndPoint Public { get; }

    public static ClusterNode ForCoordinator(NodeSettings settings) =>
        new(settings, CertificatesOf(settings, Certificates.CoordinatorRole), null);

    public static Certificates? CertificatesOf(NodeSettings settings, string role) =>
        settings.FailureTimeout is not (>= 1 and <= 3600)
            ? throw new InputException("FailureTimeout must be from 1 to 3600 seconds")
        : settings.Certs is { } folder ? Certificates.Load(folder, role)
        : null;

    public static void RequireProtection(NodeSettings settings, IPAddress address)
    {
        if (!IPAddress.IsLoopback(address) && settings.Certs is null && !settings.Insecure)
        {
            throw new InputException(
                $"{address} is beyond loopback, so it needs mutual TLS: make certificates with 'acidsweep certs DIR' and pass --certs DIR, or pass --insecure on a network that you trust"
            );
        }
    }

    public static Address AddressOf(IPEndPoint endpoint, bool tls) =>
        new(tls ? "akka.ssl.tcp" : "akka.tcp", ActorSystems.Name, Host(endpoint), endpoint.Port);

    /// <summary>
    /// Starts the actor system. No split-brain resolver runs: the coordinator's side always survives, since it alone downs
    /// members, and a worker that loses it starts afresh.
    /// </summary>
    public ActorSystem Start()
    {
        string hocon = Invariant(
            $$"""
            akka.actor {
              provider = cluster
              serializers {
                frame = "{{typeof(FrameSerializer).FullName}}, AcidSweep.Engine"
                json = "{{typeof(RefusingSerializer).FullName}}, AcidSweep.Engine"
              }
              serialization-bindings { "{{typeof(Frame).FullName}}, AcidSweep.Engine" = frame }
            }
            akka.remote {
              untrusted-mode = on
              trusted-selection-paths = ["/user/{{Gateway.Name}}", "/system/cluster/core/daemon", "/system/cluster/heartbeatReceiver"]
              retry-gate-closed-for = 1s
              flush-wait-on-shutdown = 300ms
              dot-netty.tcp {
                hostname = "{{bound.Address}}"
                port = {{bound.Port}}
                public-hostname = "{{Host(Public)}}"
                public-port = {{Public.Port}}
                enable-ssl = {{(certificates is null ? "off" : "on")}}
                connection-timeout = 5s
                batching.enabled = false
              }
            }
            akka.cluster {
              downing-provider-class = ""
              run-coordinated-shutdown-when-down = off
              retry-unsuccessful-join-after = 2s
              periodic-tasks-initial-delay = 100ms
              log-info = off
              failure-detector.acceptable-heartbeat-pause = {{(int)(1000 * settings.FailureTimeout)}}ms
              failure-detector.expected-response-after = 3s
            }
            """
        );
        var setup = ActorSystemSetup.Create(
            BootstrapSetup
                .Create()
                .WithConfig(ConfigurationFactory.ParseString(hocon).WithFallback(ActorSystems.Common))
        );
        try
        {
            // Akka's own checks do not cover inbound peers, so every peer goes through the validator.
            return ActorSystem.Create(
                ActorSystems.Name,
                certificates is null
                    ? setup
                    : setup.And(
                        new DotNettySslSetup(
                            certificates.Own,
                            suppressValidation: false,
                            requireMutualAuthentication: true,
                            (peer, _, _, _, _) => certificates.Trusts(peer)
                        )
                    )
            );
        }
        catch (Exception error)
        {
            throw new RunStoppedException($"cannot listen on {bound}: {error.GetBaseException().Message}");
        }
    }

    /// <summary>Founds the cluster, and lets workers in.</summary>
    public IActorRef Serve(ActorSystem system, Job study, IActorRef coordinator, IRunObserver observer, bool waits)
    {
        var cluster = Akka.Cluster.Cluster.Get(system);
        var gateway = system.ActorOf(
            Gateway.Props(study, coordinator, observer, TimeSpan.FromSeconds(settings.FailureTimeout)),
            Gateway.Name
        );
        cluster.Join(cluster.SelfAddress);
        string protection =
            certificates is not null ? " --certs DIR"
            : IPAddress.IsLoopback(Public.Address) ? ""
            : " --insecure";
        observer.Say(
            $"listening on {Public}{(waits ? "; waiting for workers" : "")}. Add one with: acidsweep worker --join {Public}{protection}{(study.RunsPrograms ? " --allow-commands" : "")}"
        );
        return gateway;
    }

    private static string Host(IPEndPoint endpoint) =>
        endpoint.AddressFamily == System.Net.Sockets.AddressFamily.InterNetworkV6
            ? $"[{endpoint.Address}]"
            : endpoint.Address.ToString();
}
