using AcidSweep.Engine;

namespace AcidSweep.Cli;

/// <summary>acidsweep worker: solves the points that a coordinator hands out.</summary>
internal static class WorkerCommand
{
    public static Command Create(TimeProvider time)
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
        command.SetAction(parsed => Work(node, parsed, time));
        return command;
    }

    private static int Work(NodeOptions node, ParseResult parsed, TimeProvider time)
    {
        using var interruption = new Interruption();
        var settings = node.Read(parsed);
        var messages = new MessageQueue(time);
        var services = node.CreateServices(parsed, messages, time) with { CauseOfInterrupt = () => interruption.Cause };

        var working = WorkerNode.RunAsync(settings, StudyLoader.BuiltIn.Receive, services, interruption.Token);
        messages.PrintUntilEnd(working);
        working.GetAwaiter().GetResult();
        return interruption.Token.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Ok;
    }
}
