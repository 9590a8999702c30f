using AcidSweep.Engine;

namespace AcidSweep.Cli;

/// <summary>acidsweep certs: makes the files for mutual TLS.</summary>
internal static class CertsCommand
{
    /// <summary>Two years, which outlasts most projects.</summary>
    private const string DefaultDays = "730";

    /// <summary>A century, which is as good as for ever.</summary>
    private const int MaxDays = 36_500;

    public static Command Create(TimeProvider time)
    {
        Argument<string> folder = new("DIR") { Description = "Where to put them" };
        Option<string> days = new("--days")
        {
            Description = "How long they are valid",
            DefaultValueFactory = _ => DefaultDays,
        };
        Command command = new("certs", "Make a private authority and node certificates for a cluster") { folder, days };
        command.SetAction(parsed => Issue(parsed.GetRequiredValue(folder), ParseDays(parsed.GetValue(days)), time));
        return command;
    }

    private static TimeSpan ParseDays(string? text)
    {
        if (!int.TryParse(text, out int days) || days is < 1 or > MaxDays)
        {
            throw new InputException($"--days must be from 1 to {MaxDays}");
        }

        return TimeSpan.FromDays(days);
    }

    private static void Issue(string folder, TimeSpan validFor, TimeProvider time)
    {
        CertificateIssuer.Create(folder, validFor, time);
        Terminal.Say(
            $"""
            Made the certificates in {folder}
              the coordinator needs  ca.pem, coordinator.pem and coordinator.key
              each worker needs      ca.pem, worker.pem and worker.key
            Pass the folder to 'run' and 'worker' with --certs. Whoever has a .key file can join the cluster.
            """
        );
    }
}
