using AcidSweep.Engine;

namespace AcidSweep.Cli;

internal static class WorkerCommand
{
    public static Command Create()
    {
        Command command = new("worker", "Lend this machine to a run that was started with --listen");
        var node = new NodeOptions(
            command,
            new Option<string>("--join") { Description = "The coordinator's address", HelpName = "HOST:PORT" },
            new Option<bool>("--exit-when-done")
            {
                Description = "End with the first run that finishes, instead of waiting for the next",
            },
            new Option<bool>("--allow-commands") { Description = "Run the programs that command models name" },
            new Option<string>("--join-timeout")
            {
                Description = "Give up after waiting this long for a coordinator (default: never)",
                HelpName = "SECONDS",
            }
        );
        command.SetAction(parsed =>
        {
            using var interruption = new Interruption();
            WorkerNode
                .RunAsync(node.Read(parsed), StudyLoader.BuiltIn.Parse, Terminal.Say, interruption.Token)
                .GetAwaiter()
                .GetResult();
            return interruption.Token.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Ok;
        });
        return command;
    }
}
