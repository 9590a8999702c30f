using AcidSweep.Engine;
using AcidSweep.Formats;
using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>acidsweep run: runs or resumes a study, on this machine or as a cluster's coordinator.</summary>
internal sealed class RunCommand
{
    public const string DefaultParentFolder = "runs";

    private readonly Argument<string> studyFile = new("STUDY") { Description = "The study file" };

    private readonly Option<string> resultFolder = new("--out")
    {
        Description = $"The result folder (default: {DefaultParentFolder}/ and the study's name)",
        HelpName = "DIR",
    };

    private readonly Option<string[]> overrides = new("--set")
    {
        Description = "Override a key of the study, as in parameters.x=2",
        HelpName = "KEY=VALUE",
    };

    private readonly Option<bool> dryRun = new("--dry-run")
    {
        Description = "Check the study and estimate its size and time; write nothing",
    };

    private readonly Option<bool> overwrite = new("--overwrite")
    {
        Description = "Discard the folder's results and start afresh",
    };

    private readonly Option<bool> retryFailed = new("--retry-failed")
    {
        Description = "Also repeat the points that are not ok",
    };

    private readonly Option<bool> extend = new("--extend")
    {
        Description = "Keep the folder's rows as part of a study that has more points",
    };

    private readonly Option<bool> acceptChanges = new("--accept-changes")
    {
        Description = "Keep the folder's rows although the model's files have changed",
    };

    private readonly Command command;
    private readonly NodeOptions node;
    private readonly TimeProvider time;

    private RunCommand(TimeProvider time)
    {
        this.time = time;
        command = new("run", "Run a study, or resume it")
        {
            studyFile,
            resultFolder,
            overrides,
            dryRun,
            overwrite,
            retryFailed,
            extend,
            acceptChanges,
        };
        node = new NodeOptions(command);
        command.SetAction(Execute);
    }

    public static Command Create(TimeProvider time) => new RunCommand(time).command;

    private int Execute(ParseResult parsed)
    {
        using var interruption = new Interruption();
        var request = ReadRequest(parsed);
        foreach (string note in request.Job.Plan.Notes)
        {
            Terminal.Say($"note: {note}");
        }

        if (parsed.GetValue(dryRun))
        {
            return DryRun.Print(request, time, interruption.Token);
        }

        var messages = new MessageQueue(time);
        var display = new ProgressDisplay(messages, time);
        var services = node.CreateServices(parsed, messages, time) with
        {
            Report = display.Report,
            CauseOfInterrupt = () => interruption.Cause,
            HoldsRows = interruption.HoldExit,
        };

        // Opening a large folder takes a while, and this thread is needed for the display.
        var running = Task.Run(() => Run.ExecuteAsync(request, services, interruption.Token));
        display.Follow(running);
        return RunSummary.Print(
            running.GetAwaiter().GetResult(),
            request.Folder,
            PointCommandFor(parsed, request.Job),
            request.Job.Shape
        );
    }

    private string? PointCommandFor(ParseResult parsed, Job job)
    {
        var settings = (parsed.GetValue(overrides) ?? []).SelectMany(assignment => new[] { "--set", assignment });
        bool isUseful = job.Shape.Kind == Study.DefaultKind && job.Plan.Models.Any(model => model is ProgramModel);
        return isUseful
            ? Spelling.ForShell(["acidsweep", PointCommand.Name, .. settings, parsed.GetRequiredValue(studyFile)])
            : null;
    }

    private RunRequest ReadRequest(ParseResult parsed)
    {
        var job = StudyLoader.BuiltIn.Load(parsed.GetRequiredValue(studyFile), parsed.GetValue(overrides) ?? []);
        string folder = parsed.GetValue(resultFolder) ?? Path.Combine(DefaultParentFolder, job.Source.Name);
        var options = new ResumeOptions(
            parsed.GetValue(overwrite),
            parsed.GetValue(retryFailed),
            parsed.GetValue(extend),
            parsed.GetValue(acceptChanges)
        );
        if (options is { Overwrite: true, Extend: true })
        {
            throw new InputException("--extend keeps the folder's rows, and --overwrite discards them; give one");
        }

        return new(job, folder, node.Read(parsed), options);
    }
}
