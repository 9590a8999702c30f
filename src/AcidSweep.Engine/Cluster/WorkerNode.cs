using System.Diagnostics;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace AcidSweep.Engine;

/// <summary>Lends this machine to one coordinator after another. A member that has left a cluster cannot join again, so each session has its own actor system.</summary>
internal static class WorkerNode
{
    /// <summary>Works until <paramref name="interrupt"/> is set or, if the settings say so, a run finishes.</summary>
    /// <exception cref="InputException">The settings are wrong, or the coordinator turned this worker away.</exception>
    /// <exception cref="RunStoppedException">The port is in use, or no coordinator came in time.</exception>
    public static async Task RunAsync(
        NodeSettings settings,
        JobReader readJob,
        Action<string> say,
        CancellationToken interrupt,
        string? version = null
    )
    {
        var (host, port) = Endpoints.Split(
            settings.Join ?? throw new InputException("a worker needs --join HOST:PORT"),
            "join",
            1
        );
        var certificates = ClusterNode.CertificatesOf(settings, Certificates.WorkerRole);
        var offer = new WorkerOffer(
            new(version ?? Product.Version, Environment.MachineName, settings.Threads(1), settings.AllowCommands),
            readJob,
            TimeSpan.FromSeconds(settings.FailureTimeout),
            say
        );
        if (settings.Listen is not null)
        {
            _ = new ClusterNode(settings, certificates, IPAddress.Loopback);
        }

        string? complaint = null;
        for (var waited = Stopwatch.StartNew(); !interrupt.IsCancellationRequested; )
        {
            var (own, coordinator, obstacle) = await KnockAsync(host, port, settings, certificates, interrupt)
                .ConfigureAwait(false);
            if (obstacle is null)
            {
                var (how, why) = await SessionAsync(
                        new(settings, certificates, own),
                        ClusterNode.AddressOf(coordinator!, certificates is not null),
                        offer,
                        interrupt
                    )
                    .ConfigureAwait(false);
                if (how != Parting.NeverJoined)
                {
                    say(how == Parting.Refused ? throw new InputException(why) : why);
                    if (how == Parting.Finished && settings.ExitWhenDone)
                    {
                        return;
                    }

                    (complaint, waited) = (null, Stopwatch.StartNew());
                    await Task.Delay(how == Parting.Finished ? 1000 : 100, interrupt)
                        .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                    continue;
                }

                obstacle =
                    "it answers, but did not let this worker in. Both need the same --certs or none, --join must be the address that the coordinator printed, and it must be able to reach this machine";
            }

            if (waited.Elapsed.TotalSeconds > settings.JoinTimeout)
            {
                throw new RunStoppedException($"cannot reach the coordinator at {settings.Join}: {obstacle}");
            }

            if (complaint != obstacle && !interrupt.IsCancellationRequested)
            {
                say($"cannot reach the coordinator at {settings.Join}: {complaint = obstacle}; waiting for it");
            }

            await Task.Delay(400, interrupt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async Task<(Parting How, string Why)> SessionAsync(
        ClusterNode node,
        Address coordinator,
        WorkerOffer offer,
        CancellationToken interrupt
    )
    {
        // Starting blocks on work that Akka gives to the thread pool, so it gets a thread of its own.
        var starting = Task.Factory.StartNew(
            node.Start,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        var watch = new SessionWatch();
        var attending = AttendAsync();
        await watch.GuardAsync(attending).ConfigureAwait(false);
        await Run.Briefly(EndAsync(), interrupt.IsCancellationRequested ? 1 : 10).ConfigureAwait(false);
        return await (attending.IsFaulted ? attending : watch.Parted).ConfigureAwait(false);

        async Task<(Parting, string)> AttendAsync()
        {
            var uplink = (await starting.ConfigureAwait(false)).ActorOf(
                Uplink.Props(coordinator, offer, watch),
                "uplink"
            );
            using var registration = interrupt.Register(() => uplink.Tell(new Interrupt()));
            return await watch.Parted.ConfigureAwait(false);
        }

        async Task EndAsync() => await (await starting.ConfigureAwait(false)).Terminate().ConfigureAwait(false);
    }

    /// <summary>Connects once by hand, which gives a plain reason for a failure, and the address by which this machine is seen.</summary>
    private static async Task<(IPAddress? Own, IPEndPoint? Coordinator, string? Obstacle)> KnockAsync(
        string host,
        int port,
        NodeSettings settings,
        Certificates? certificates,
        CancellationToken interrupt
    )
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        limit.CancelAfter(TimeSpan.FromSeconds(3));
        bool trusted = true;
        try
        {
            var coordinator = Endpoints.Resolve(host, port);
            ClusterNode.RequireProtection(settings, coordinator.Address);
            using var client = new TcpClient(coordinator.AddressFamily);
            await client.ConnectAsync(coordinator, limit.Token).ConfigureAwait(false);
            var own = ((IPEndPoint)client.Client.LocalEndPoint!).Address;
            if (certificates is not null)
            {
                using var tls = new SslStream(client.GetStream());
                await tls.AuthenticateAsClientAsync(
                        new()
                        {
                            TargetHost = "",
                            ClientCertificates = [certificates.Own],
                            RemoteCertificateValidationCallback = (_, peer, _, _) =>
                                trusted = certificates.Trusts(peer as X509Certificate2),
                        },
                        limit.Token
                    )
                    .ConfigureAwait(false);
            }

            return (own, coordinator, null);
        }
        catch (Exception error)
            when (error is SocketException or OperationCanceledException or AuthenticationException or IOException)
        {
            return (
                null,
                null,
                !trusted
                    ? throw new InputException(
                        $"cannot join {settings.Join}: the coordinator's certificate is not from the authority in {settings.Certs}"
                    )
                    : error switch
                    {
                        SocketException => error.Message.ToLowerInvariant(),
                        OperationCanceledException => "no answer",
                        _ => "the TLS handshake failed; does the coordinator have --certs too?",
                    }
            );
        }
    }
}
