using AcidSweep.Engine;
using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>What the user is told when a run has ended.</summary>
internal static class RunSummary
{
    /// <summary>Few enough to leave the rest of the summary in sight. The status command lists more.</summary>
    private const int MaxCauses = 5;

    /// <summary>Prints the summary, and returns the exit code.</summary>
    /// <param name="end">How the run ended.</param>
    /// <param name="folder">Its results.</param>
    /// <param name="pointCommand">The command that repeats a point, less the index, if that is worth offering.</param>
    /// <param name="shape">Its tables.</param>
    public static int Print(RunSnapshot end, string folder, string? pointCommand, StudyShape shape)
    {
        if (!end.Finished)
        {
            string stored = Plural.ShareIs(end.Done, end.Total, "point");
            long evaluations = end.Session.Evaluations == 0 ? 0 : new StoredRun(folder).CountEvaluations();
            string also = evaluations == 0 ? "" : $", with {Plural.Of(evaluations, "evaluation")}";
            Terminal.Say($"Interrupted: {stored} stored in {folder}{also}. The same command resumes the run.");
            return ExitCode.Interrupted;
        }

        string verdict = end.Failed == 0 ? "all ok" : $"{end.Failed:n0} not ok";
        Terminal.Say($"Finished {Plural.Of(end.Total, "point")} ({Timing(end.Session)}): {verdict}.");
        if (end.Failed > 0)
        {
            Terminal.Say(string.Join('\n', StatusCommand.CauseLines(new StoredRun(folder), MaxCauses)));
        }

        foreach (string line in end.Session.Evaluations > 0 ? StatusCommand.FailedEvaluationLines(new(folder)) : [])
        {
            Terminal.Say(line);
        }

        if (shape.Tables[0].WithRole(ColumnRole.Caution).Any())
        {
            SayCautions(new(folder));
        }

        if (end.Failed > 0 && pointCommand is not null)
        {
            Terminal.Say($"To repeat one of them and keep its folder: {pointCommand} INDEX");
        }

        if (end.Session.Best is { } best)
        {
            Terminal.Say($"The best value seen is {Terminal.Objective(best)}.");
        }

        Terminal.Say(NextSteps(folder));
        return end.Failed == 0 ? ExitCode.Ok : ExitCode.SomeRowsNotOk;
    }

    private static void SayCautions(StoredRun run)
    {
        foreach (var (text, points) in run.Cautions().Take(MaxCauses))
        {
            Terminal.Say(
                run.Shape.Points == 1 ? $"caution: {text}" : $"caution, at {Plural.Of(points, "point")}: {text}"
            );
        }
    }

    private static string Timing(Session session)
    {
        if (session.Points == 0)
        {
            return "nothing was left to do";
        }

        string rate = Terminal.Rate(session.Points / session.Seconds);
        return $"{session.Points:n0} in {Terminal.Duration(session.Seconds)}, {rate}";
    }

    private static string NextSteps(string folder)
    {
        var (duckDb, pandas) = StoredRun.LoadingCode(folder);
        string argument = Spelling.ForShell(folder);
        return $"""
            The results are in {folder}
              pandas:   {pandas}
              DuckDB:   {duckDb}
              as CSV:   acidsweep export {argument}
              figures:  acidsweep report {argument}
            """;
    }
}
