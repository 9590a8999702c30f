using System.ComponentModel;

namespace AcidSweep.Formats;

/// <summary>Runs a program once for each point, in a folder of its own, and reads its outputs.</summary>
internal sealed class ProgramEvaluator(ProgramModel model, ModelRequest request) : Evaluator, IFileKeeper
{
    /// <summary>ENOENT and ENOEXEC.</summary>
    private const int NoSuchFile = 2;
    private const int NotAnExecutable = 8;

    private readonly ProgramSetup setup = model.Setup;
    private readonly OutputRule[] wanted =
    [
        .. request.Outputs.Select(name => model.Setup.Outputs[model.PositionOfOutput(name)]),
    ];
    private ScratchFolder? scratch;
    private long runs;

    public List<KeptFile> KeptFiles { get; } = [];

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
    {
        double[] values = Elementary.Values(parameters);
        var results = new double[wanted.Length];
        var (outcome, wasSignalled) = Attempt(values, results, point);
        if (wasSignalled && setup.FolderToKeep is null)
        {
            // That may not have been the point's fault.
            (outcome, _) = Attempt(values, results, point);
        }

        Elementary.Lift(results, outputs);
        return outcome;
    }

    public override void Dispose()
    {
        scratch?.Dispose();
        base.Dispose();
    }

    private static Outcome Failure(string message, Status status = Status.Failed) =>
        new(status, ProgramModel.Method, double.NaN, Spelling.Printable(message));

    private (Outcome Outcome, bool WasSignalled) Attempt(double[] values, double[] results, PointContext point)
    {
        KeptFiles.Clear();
        using var folder = NewFolder();
        ProgramEnd? end = null;
        Outcome outcome;
        try
        {
            string[] command = [.. setup.Command.Select(word => model.Fill(word, values))];
            folder.Fill(setup, text => model.Fill(text, values));
            var reader = new OutputReader(wanted, folder, file => model.Fill(file, values), point.Stop);
            end = Run(command, folder, reader, point.Stop);
            outcome = Judge(end, reader, results);
        }
        catch (PointFailedException failure)
        {
            outcome = Failure(failure.Message);
        }

        if (request.KeepsFiles && setup.Keep.Collect(folder.Path, point.Index, KeptFiles) is { } omission)
        {
            // The values stand without the file.
            outcome = outcome with { Message = outcome.Message ?? Spelling.Printable(omission) };
        }

        return (outcome, end?.WasSignalled ?? false);
    }

    /// <summary>A full or missing disk is the machine's fault, and would fail every point.</summary>
    private PointFolder NewFolder()
    {
        try
        {
            if (setup.FolderToKeep is { } kept)
            {
                return new(Path.Combine(kept, request.Label), isKept: true);
            }

            scratch ??= new();
            runs++;
            return new(Path.Combine(scratch.Path, Invariant($"{runs}")), isKept: false);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw PointFolder.Unusable(error);
        }
    }

    private ProgramEnd Run(string[] command, PointFolder folder, OutputReader reader, CancellationToken stop)
    {
        if (command.Any(word => word.Contains('\0', StringComparison.Ordinal)))
        {
            throw new PointFailedException("an argument cannot hold the character NUL");
        }

        using var outputCopy = folder.CreateCopy(PointFolder.OutputCopyName);
        using var errorCopy = folder.CreateCopy(PointFolder.ErrorCopyName);
        using var program = Start([Locate(command[0], folder), .. command[1..]], folder, errorCopy, stop);
        reader.ReadStandardOutput(buffer =>
        {
            int count = program.Read(buffer);
            outputCopy?.Write(buffer.Span[..count]);
            return count;
        });

        var end = program.Finish();
        ExitCodes.WaitIfStopMayFollow(end.WasSignalled, hasFailed: end.ExitCode != 0, stop);
        return end.CouldNotStart ? throw CannotStart(end.LastErrors) : end;
    }

    private RunningProgram Start(string[] command, PointFolder folder, Stream? errorCopy, CancellationToken stop)
    {
        try
        {
            IProgramProcess process = Posix.IsAvailable
                ? new SpawnedProcess(command, folder.Path, errorCopy)
                : new PortableProcess(command, folder.Path, errorCopy);
            return new(process, setup.Timeout, stop);
        }
        catch (Win32Exception error)
        {
            // The file is there, so what is missing or wrong is the interpreter that its first line names.
            string cause = new Win32Exception(error.NativeErrorCode).Message;
            throw error.NativeErrorCode is NoSuchFile or NotAnExecutable
                ? CannotStart(
                    $"{Path.GetFileName(command[0])}: {cause}; a script must start "
                        + "with a line such as #!/bin/sh, without a carriage return"
                )
                : new PointFailedException($"the program could not be started: {cause}");
        }
    }

    /// <summary>The point's own copy comes first. A path that leaves the folder starts from the study's.</summary>
    private string Locate(string name, PointFolder folder)
    {
        bool isCopied = FolderPath.NameWithin(setup.Folder, name) is not null && !IsLink(name);
        return (isCopied ? Executable.Locate(name, folder.Path) : null)
            ?? Executable.Locate(name, setup.Folder)
            ?? throw CannotStart(model.NotFound(name));
    }

    /// <summary>
    /// A link may be to an installed program that needs its neighbours, as a virtual environment's Python does.
    /// </summary>
    private bool IsLink(string name) => new FileInfo(Path.Combine(setup.Folder, name)).LinkTarget is not null;

    /// <summary>If a parameter names the program, other points may have better luck.</summary>
    private Exception CannotStart(string why) =>
        setup.Command[0].Literal is null ? new PointFailedException(why) : model.CannotStart(why);

    private Outcome Judge(ProgramEnd end, OutputReader reader, double[] results)
    {
        if (end.IsOverdue)
        {
            return Failure(
                WithLastWords(Invariant($"the program did not end within {setup.Timeout} s")),
                Status.Timeout
            );
        }

        if (end.ExitCode != 0)
        {
            return Failure(WithLastWords($"the program ended with {ExitCodes.Describe(end.ExitCode)}"));
        }

        try
        {
            reader.ReadValues(results);
            return Outcome.Ok(ProgramModel.Method, double.NaN);
        }
        catch (PointFailedException failure)
        {
            return Failure(WithLastWords(failure.Message));
        }

        // Many programs write their complaints to standard output.
        string WithLastWords(string cause) =>
            end.LastErrors.Length == 0 && reader.LastOutput.Length > 0
                ? $"{cause}; its output ends: {reader.LastOutput}"
                : ErrorTail.Appended(cause, end.LastErrors);
    }
}
