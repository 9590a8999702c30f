using AcidSweep.Storage;

namespace AcidSweep.Cli;

internal static class StatusCommand
{
    public static Command Create()
    {
        Argument<string> folder = new("DIR") { Description = "A result folder" };
        Command command = new("status", "Show a run's progress, failures and nodes") { folder };
        command.SetAction(parsed =>
        {
            var run = new StoredRun(parsed.GetValue(folder)!);
            using var output = Terminal.Results();
            Lines(run).Select(Spelling.Printable).ToList().ForEach(output.WriteLine);
            return run.Failed > 0 && run.Done == run.Shape.Points ? ExitCode.SomeRowsNotOk : ExitCode.Ok;
        });
        return command;
    }

    /// <summary>The commonest causes of failure, a line each.</summary>
    public static IEnumerable<string> Causes(StoredRun run, int most)
    {
        var causes = run.Causes();
        return causes
            .Take(most)
            .Select(cause =>
                $"  {cause.Points:n0} {cause.Status} (first at index {cause.FirstIndex}): {cause.Message.ReplaceLineEndings(" | ")}"
            )
            .Concat(
                causes.Count > most
                    ?
                    [
                        $"  and {causes.Skip(most).Sum(cause => cause.Points):n0} with other causes; see the column 'message'",
                    ]
                    : []
            );
    }

    private static IEnumerable<string> Lines(StoredRun run)
    {
        var (shape, sessions) = (run.Shape, run.Manifest.Sessions);
        yield return $"{shape.Title} ({shape.Kind}): {run.State}{(run.State == "stopped" ? "; the same run command resumes it" : "")}";
        yield return $"{run.Done:n0} of {Terminal.Count(shape.Points, "point")} stored ({Math.Floor(1000.0 * run.Done / shape.Points) / 10:f1}%) in {Terminal.Count(run.Rows, "row")}; {run.Failed:n0} not ok";
        foreach (string line in Causes(run, 20))
        {
            yield return line;
        }

        if ((run.Live ? sessions : sessions.Where(session => session.Points > 0)).LastOrDefault() is { } last)
        {
            double rate = last.Points / last.Seconds;
            yield return $"{Terminal.Duration(sessions.Sum(session => session.Seconds))} in {Terminal.Count(sessions.Count, "session")}; {Terminal.Rate(rate)} in the last"
                + (
                    run.State != "running" ? ""
                    : last.Nodes.Any(node => node.Connected)
                        ? $"; {Terminal.Duration((shape.Points - run.Done) / rate)} left"
                    : "; waiting for workers"
                );
            foreach (
                string line in Terminal.Columns(
                    last.Nodes.Select(node =>
                        new[]
                        {
                            node.Name,
                            Terminal.Count(node.Workers, "worker"),
                            Terminal.Count(node.Points, "point"),
                            Terminal.Rate(node.PointsPerSecond),
                            node.Connected ? "" : "gone",
                        }
                    )
                )
            )
            {
                yield return line;
            }
        }
    }
}
