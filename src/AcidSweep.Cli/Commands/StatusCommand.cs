using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>acidsweep status: describes a result folder, whose run may still be going.</summary>
internal static class StatusCommand
{
    /// <summary>About what fits on a screen with the rest.</summary>
    private const int MaxCauses = 20;

    public static Command Create()
    {
        Argument<string> folder = new("DIR") { Description = "A result folder" };
        Command command = new("status", "Show a run's progress, failures, nodes and log") { folder };
        command.SetAction(parsed => Print(new StoredRun(parsed.GetRequiredValue(folder))));
        return command;
    }

    /// <summary>The commonest causes of failure, a line each, and a line for all the others.</summary>
    public static IEnumerable<string> CauseLines(StoredRun run, int maxCauses)
    {
        var causes = run.Causes();
        foreach (var cause in causes.Take(maxCauses))
        {
            string message = cause.Message.ReplaceLineEndings(" | ");
            yield return $"  {cause.Points:n0} {cause.Status} (first at index {cause.FirstIndex}): {message}";
        }

        if (causes.Count > maxCauses)
        {
            long others = causes.Skip(maxCauses).Sum(cause => cause.Points);
            yield return $"  and {others:n0} with other causes; see the column '{TableSchema.Message.Name}'";
        }
    }

    /// <summary>A line if there are any, since a search steps around them and its row may be ok.</summary>
    public static IEnumerable<string> FailedEvaluationLines(StoredRun run)
    {
        if (run.FailedEvaluations() is (> 0 and var count, var cause))
        {
            string example = cause?.ReplaceLineEndings(" | ") ?? "";
            yield return $"{Plural.Of(count, "evaluation")} failed or timed out, for example: {example}";
        }
    }

    private static int Print(StoredRun run)
    {
        string[] lines =
        [
            StateLine(run),
            CountsLine(run),
            .. SearchLines(run),
            .. FailedEvaluationLines(run),
            .. CauseLines(run, MaxCauses),
            .. SessionLines(run),
            .. EventLines.Of(run),
        ];
        using var output = Terminal.Results();
        foreach (string line in lines)
        {
            output.WriteLine(Spelling.Printable(line));
        }

        return run.Finished && run.Failed > 0 ? ExitCode.SomeRowsNotOk : ExitCode.Ok;
    }

    private static string StateLine(StoredRun run)
    {
        bool stopped = !run.Finished && !run.Live;
        string advice = stopped ? "; the same run command resumes it" : "";
        return $"{run.Shape.Title} ({run.Shape.Kind}): {run.State}{advice}";
    }

    private static string CountsLine(StoredRun run)
    {
        string points = $"{run.Done:n0} of {Plural.Of(run.Shape.Points, "point")}";
        string percent = Terminal.Percent(run.Done, run.Shape.Points);
        long journalled = run.CountJournalled();
        string more = journalled == 0 ? "" : $"; {journalled:n0} more {Plural.IsOrAre(journalled)} safe in the journal";
        return $"{points} stored ({percent}) in {Plural.Of(run.Rows, "row")}; {run.Failed:n0} not ok{more}";
    }

    private static IEnumerable<string> SearchLines(StoredRun run)
    {
        if (run.Manifest.Sessions is [.., { Best: { } best }] && run.Shape.Values is [var objective, ..])
        {
            yield return $"best so far: {objective} = {Terminal.Objective(best)}";
        }

        if (run.Shape.Evaluations is { } evaluations)
        {
            string budget = evaluations.Budget is { } most ? $"; each point may have {most:n0}" : "";
            yield return $"{Plural.Of(run.CountEvaluations(), "evaluation")} stored{budget}";
        }
    }

    /// <summary>The time spent so far, and the nodes of the last session.</summary>
    private static IEnumerable<string> SessionLines(StoredRun run)
    {
        // A session that found nothing to do says nothing of the speed, unless it is the one that is going on.
        var sessions = run.Manifest.Sessions;
        var last = sessions.LastOrDefault(session => run.Live || session.Points > 0 || session.Evaluations > 0);
        if (last is null)
        {
            return [];
        }

        double rate = last.Points == 0 ? 0 : last.Points / last.Seconds;
        string spent = Terminal.Duration(sessions.Sum(session => session.Seconds));
        string timing = $"{spent} in {Plural.Of(sessions.Count, "session")}; {Terminal.Rate(rate)} in the last";
        return [timing + Outlook(run, last, rate), .. Terminal.Columns(last.Nodes.Select(NodeCells))];
    }

    private static string Outlook(StoredRun run, Session current, double rate)
    {
        if (run.Finished || !run.Live)
        {
            return "";
        }

        if (!current.Nodes.Any(node => node.Connected))
        {
            return "; waiting for workers";
        }

        return current is { Points: 0, Evaluations: > 0 }
            ? "; searching"
            : $"; {Terminal.Duration((run.Shape.Points - run.Done) / rate)} left";
    }

    private static string[] NodeCells(NodeRecord node) =>
        [
            node.Name,
            Plural.Of(node.Workers, "worker"),
            Plural.Of(node.Points, "point"),
            Terminal.Rate(node.PointsPerSecond),
            node.Evaluations == 0 ? "" : Plural.Of(node.Evaluations, "evaluation"),
            node.NotOk == 0 ? "" : $"{node.NotOk:n0} not ok",
            node.Excluded ? "excluded" : (node.Connected ? "" : "gone"),
        ];
}
