using AcidSweep.Formats;

namespace AcidSweep.Cli;

/// <summary>
/// acidsweep point: one point of a study by itself. A program's folder is kept, and no result is stored.
/// </summary>
internal static class PointCommand
{
    public const string Name = "point";

    public static Command Create()
    {
        Argument<string> studyFile = new("STUDY") { Description = "The study file" };
        Argument<long> index = new("INDEX") { Description = "The point's index", DefaultValueFactory = _ => 0 };
        Option<string> folder = new("--out")
        {
            Description =
                $"The folder that a program runs in (default: {RunCommand.DefaultParentFolder}/NAME-point-INDEX)",
            HelpName = "DIR",
        };
        Option<string[]> overrides = new("--set")
        {
            Description = "Override a key of the study",
            HelpName = "KEY=VALUE",
        };
        Option<bool> json = new("--json") { Description = EvalCommand.JsonDescription };
        Command command = new(Name, "Compute one point of a sweep, and keep its program's folder")
        {
            studyFile,
            index,
            folder,
            overrides,
            json,
        };
        command.SetAction(parsed =>
        {
            var source = StudySource.Load(parsed.GetRequiredValue(studyFile), parsed.GetValue(overrides) ?? []);
            long point = parsed.GetValue(index);
            return Compute(
                source,
                point,
                parsed.GetValue(folder) ?? FreeFolder(source.Name, point),
                parsed.GetValue(json)
            );
        });
        return command;
    }

    /// <summary>An earlier try may have been edited by hand, so it is never replaced.</summary>
    private static string FreeFolder(string study, long index)
    {
        string first = Path.Combine(RunCommand.DefaultParentFolder, Invariant($"{study}-point-{index}"));
        string folder = first;
        for (int attempt = 2; Path.Exists(folder); attempt++)
        {
            folder = Invariant($"{first}-{attempt}");
        }

        return folder;
    }

    private static int Compute(StudySource source, long index, string folder, bool json)
    {
        var job = StudyLoader.BuiltIn.Read(source, folderToKeep: Path.GetFullPath(folder.Length > 0 ? folder : "."));
        if (job.Shape.Kind != Study.DefaultKind)
        {
            throw new InputException(
                $"point computes a point of a sweep, and the kind of this study is {job.Shape.Kind}"
            );
        }

        if (index < 0 || index >= job.Shape.Points)
        {
            throw new InputException(
                Invariant($"there is no point {index}: the study has 0 to {job.Shape.Points - 1}")
            );
        }

        if (job.Plan.Models.Any(model => model is ProgramModel))
        {
            RequireFresh(folder);
            Terminal.Say(
                $"The program runs in {folder}, which is kept. "
                    + $"{PointFolder.OutputCopyName} and {PointFolder.ErrorCopyName} there have what it prints."
            );
        }

        foreach (string line in job.Plan.Preview(index))
        {
            Terminal.Say($"  {line}");
        }

        return EvalCommand.Print(job, index, json);
    }

    private static void RequireFresh(string folder)
    {
        bool isEmptyFolder = Directory.Exists(folder) && !Directory.EnumerateFileSystemEntries(folder).Any();
        if (folder.Length == 0 || (Path.Exists(folder) && !isEmptyFolder))
        {
            throw new InputException($"{folder}: a point needs a new or empty folder; choose another --out");
        }
    }
}
