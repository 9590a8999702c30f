using System.CommandLine.Parsing;

namespace AcidSweep.Cli;

internal static class Program
{
    /// <summary>When this variable is set, an internal error comes with its stack trace.</summary>
    private const string DebugVariable = "ACIDSWEEP_DEBUG";

    private static int Main(string[] args)
    {
        ChildSignal.Restore();
        try
        {
            return Execute(args);
        }
        catch (Exception error)
        {
            Terminal.Say(Describe(error));
            return IsRefusal(error) ? ExitCode.Refused : ExitCode.CouldNotGoOn;
        }
    }

    private static int Execute(string[] args)
    {
        WarmUp.Begin(args);

        // An argument that starts with @ is a name like any other, and not a file of more arguments.
        var parsing = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = CreateRoot(TimeProvider.System).Parse(args.Length == 0 ? ["--help"] : args, parsing);
        if (parsed.Errors.Count > 0)
        {
            throw Misuse(parsed);
        }

        // The program words its own errors, and handles its own signals.
        return parsed.Invoke(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    }

    private static RootCommand CreateRoot(TimeProvider time) =>
        new("Parameter sweeps and optimization, on one machine or a cluster, with solvers for the Poisson channel.")
        {
            RunCommand.Create(time),
            WorkerCommand.Create(time),
            EvalCommand.Create(),
            PointCommand.Create(),
            ModelsCommand.Create(),
            SchemaCommand.Create(),
            StatusCommand.Create(),
            ExportCommand.Create(),
            ReportCommand.Create(),
            CertsCommand.Create(time),
        };

    private static bool IsRefusal(Exception error) => error is InputException or ModelUnusableException;

    private static string Describe(Exception error)
    {
        if (error is InputException refusal)
        {
            return string.Join('\n', Mistakes.Abridged(refusal.Mistakes).Select(mistake => $"error: {mistake}"));
        }

        if (IsRefusal(error) || error is RunStoppedException or IOException or UnauthorizedAccessException)
        {
            return $"error: {error.Message}";
        }

        if (Environment.GetEnvironmentVariable(DebugVariable) is null)
        {
            return $"internal error: {error.Message} ({DebugVariable}=1 shows where)";
        }

        return $"internal error: {error}";
    }

    private static InputException Misuse(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        string help = command is RootCommand ? "acidsweep --help" : $"acidsweep {command.Name} --help";
        return new($"{CauseOfMisuse(parsed, command)}\nSee '{help}'.");
    }

    /// <summary>The nearest valid word for a misspelt command or option, and otherwise the parser's message.</summary>
    private static string CauseOfMisuse(ParseResult parsed, Command command)
    {
        if (command is RootCommand && parsed.UnmatchedTokens.Count > 0)
        {
            var commands = command.Subcommands.Select(known => known.Name);
            return Spelling.Unknown("command", parsed.UnmatchedTokens[0], commands);
        }

        var unknownOption = parsed.Tokens.FirstOrDefault(IsUnknownOption);
        if (unknownOption is not null)
        {
            return Spelling.Unknown("option", unknownOption.Value, command.Options.Select(known => known.Name));
        }

        return parsed.Errors[0].Message;
    }

    /// <summary>The parser takes an option that it does not know for an argument.</summary>
    private static bool IsUnknownOption(Token token) =>
        token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal);
}
