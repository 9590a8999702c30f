namespace AcidSweep.Cli;

internal static class ExitCode
{
    public const int Ok = 0;
    public const int SomeRowsNotOk = 1;
    public const int Refused = 2;
    public const int CouldNotGoOn = 3;
    public const int Interrupted = 130;
}

internal static class Program
{
    private static int Main(string[] args)
    {
        try
        {
            if (args is ["eval", ..])
            {
                EvalCommand.WarmUp();
            }

            RootCommand root = new(
                "Parameter sweeps and optimization, on one machine or a cluster, with solvers for the Poisson channel."
            )
            {
                RunCommand.Create(),
                WorkerCommand.Create(),
                EvalCommand.Create(),
                ModelsCommand.Create(),
                SchemaCommand.Create(),
                StatusCommand.Create(),
                ExportCommand.Create(),
                ReportCommand.Create(),
                CertsCommand.Create(),
            };
            var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
            return parsed.Errors.Count == 0
                ? parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null })
                : throw Misuse(parsed);
        }
        catch (Exception error)
        {
            bool expected =
                error
                is InputException
                    or RunStoppedException
                    or ModelUnusableException
                    or IOException
                    or UnauthorizedAccessException;
            Terminal.Say(
                expected
                    ? $"error: {error.Message}"
                    : $"internal error: {(Environment.GetEnvironmentVariable("ACIDSWEEP_DEBUG") is null ? error.Message + " (ACIDSWEEP_DEBUG=1 shows where)" : error)}"
            );
            return error is InputException or ModelUnusableException ? ExitCode.Refused : ExitCode.CouldNotGoOn;
        }
    }

    private static InputException Misuse(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        string? stray = parsed
            .Tokens.FirstOrDefault(token =>
                token.Type == System.CommandLine.Parsing.TokenType.Argument
                && token.Value.StartsWith("--", StringComparison.Ordinal)
            )
            ?.Value;
        string cause =
            command is RootCommand && parsed.UnmatchedTokens is [var word, ..]
                ? Spelling.Unknown("command", word, command.Subcommands.Select(known => known.Name))
            : stray is not null ? Spelling.Unknown("option", stray, command.Options.Select(known => known.Name))
            : parsed.Errors[0].Message;
        return new($"{cause}\nSee 'acidsweep {(command is RootCommand ? "" : command.Name + " ")}--help'.");
    }
}
