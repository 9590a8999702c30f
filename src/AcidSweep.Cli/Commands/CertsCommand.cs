using AcidSweep.Engine;

namespace AcidSweep.Cli;

internal static class CertsCommand
{
    public static Command Create()
    {
        Argument<string> folder = new("DIR") { Description = "Where to put them" };
        Option<string> days = new("--days")
        {
            Description = "How long they are valid",
            DefaultValueFactory = _ => "730",
        };
        Command command = new("certs", "Make a private authority and node certificates for a cluster") { folder, days };
        command.SetAction(parsed =>
        {
            Certificates.Create(
                parsed.GetValue(folder)!,
                int.TryParse(parsed.GetValue(days), out int valid) && valid is >= 1 and <= 36_500
                    ? valid
                    : throw new InputException("--days must be from 1 to 36500")
            );
            Terminal.Say(
                $"""
                Made the certificates in {parsed.GetValue(folder)}
                  the coordinator needs  ca.pem, coordinator.pem and coordinator.key
                  each worker needs      ca.pem, worker.pem and worker.key
                Pass the folder to 'run' and 'worker' with --certs. Whoever has a .key file can join the cluster.
                """
            );
        });
        return command;
    }
}
