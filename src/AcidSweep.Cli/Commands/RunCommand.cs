using AcidSweep.Engine;
using AcidSweep.Storage;

namespace AcidSweep.Cli;

internal static class RunCommand
{
    public static Command Create()
    {
        Argument<string> file = new("STUDY") { Description = "The study file" };
        Option<string> output = new("--out")
        {
            Description = "The result folder (default: runs/ and the study's name)",
            HelpName = "DIR",
        };
        Option<string[]> overrides = new("--set")
        {
            Description = "Override a key of the study, as in parameters.gain=2",
            HelpName = "KEY=VALUE",
        };
        Option<bool> dryRun = new("--dry-run")
        {
            Description = "Check the study and estimate its size and time; write nothing",
        };
        Option<bool> overwrite = new("--overwrite") { Description = "Discard the folder's results and start afresh" };
        Option<bool> retry = new("--retry-failed") { Description = "Also repeat the points that are not ok" };
        Command command = new("run", "Run a study, or resume it") { file, output, overrides, dryRun, overwrite, retry };
        var node = new NodeOptions(command);
        command.SetAction(parsed =>
        {
            using var interruption = new Interruption();
            var study = StudyLoader.BuiltIn.Load(parsed.GetValue(file)!, parsed.GetValue(overrides) ?? []);
            var settings = node.Read(parsed);
            string folder = parsed.GetValue(output) ?? Path.Combine("runs", study.Source.Name);
            study.Plan.Notes.ToList().ForEach(note => Terminal.Say($"note: {note}"));
            if (parsed.GetValue(dryRun))
            {
                return DryRun.Print(study, folder, settings, parsed.GetValue(overwrite), interruption.Token);
            }

            var display = new ProgressDisplay();
            return Summarize(
                display.Follow(
                    Task.Run(() =>
                        Run.ExecuteAsync(
                            study,
                            folder,
                            settings,
                            parsed.GetValue(overwrite),
                            parsed.GetValue(retry),
                            display,
                            interruption.Token
                        )
                    )
                ),
                folder
            );
        });
        return command;
    }

    private static int Summarize(Progress end, string folder)
    {
        if (end.Done < end.Total)
        {
            Terminal.Say(
                $"Interrupted: {end.Done:n0} of {end.Total:n0} points are stored in {folder}. The same command resumes the run."
            );
            return ExitCode.Interrupted;
        }

        var session = end.Session;
        string timing =
            session.Points == 0
                ? "nothing was left to do"
                : $"{session.Points:n0} in {Terminal.Duration(session.Seconds)}, {Terminal.Rate(session.Points / session.Seconds)}";
        Terminal.Say(
            $"Finished {Terminal.Count(end.Total, "point")} ({timing}): {(end.Failed == 0 ? "all ok" : $"{end.Failed:n0} not ok")}."
        );
        if (end.Failed > 0)
        {
            Terminal.Say(string.Join('\n', StatusCommand.Causes(new StoredRun(folder), 5)));
        }

        var (duckDb, pandas) = StoredRun.LoadingCode(folder);
        string quoted = folder.All(c => char.IsAsciiLetterOrDigit(c) || c is '/' or '.' or '-' or '_')
            ? folder
            : $"'{folder.Replace("'", "'\\''", StringComparison.Ordinal)}'";
        Terminal.Say(
            $"The results are in {folder}\n  pandas:   {pandas}\n  DuckDB:   {duckDb}\n  as CSV:   acidsweep export {quoted}\n  figures:  acidsweep report {quoted}"
        );
        return end.Failed == 0 ? ExitCode.Ok : ExitCode.SomeRowsNotOk;
    }
}
