using AcidSweep.Engine;
using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>acidsweep run --dry-run: estimates a study's size and time. It starts no program.</summary>
internal static class DryRun
{
    /// <summary>A cell is a double before compression, so this bounds its size on disk.</summary>
    private const double MegabytesPerCell = 8e-6;

    /// <summary>The least size that is shown, since even an empty table has a footer.</summary>
    private const double LeastMegabytes = 0.01;

    /// <summary>Prints the estimate, and returns the exit code.</summary>
    public static int Print(RunRequest request, TimeProvider time, CancellationToken interrupt)
    {
        var job = request.Job;
        long pointsLeft = Math.Max(job.Shape.Points - StoredPoints(request), 0);
        int workers = Math.Max(request.Node.Threads(least: 0), 1);
        using var output = Terminal.Results();
        output.WriteLine(Verdict(job.Shape, pointsLeft));
        output.WriteLine(ColumnsLine(job.Shape));

        if (job.Shape.Evaluations?.Budget is { } budget)
        {
            output.WriteLine($"  budget:  {Plural.Of(budget, "evaluation")} a point");
        }

        if (job.RunsPrograms)
        {
            output.WriteLine(SizeLine(job.Shape, PointCost.CellsOfOneRow(job.Shape)));
            output.WriteLine("  time:    unknown, since a dry run does not start your program");
            output.WriteLine("The first point:");
            foreach (string line in job.Plan.Preview(0))
            {
                output.WriteLine(Spelling.Printable($"  {line}"));
            }
        }
        else
        {
            var cost = PointCost.Measure(job, time, interrupt);
            output.WriteLine(SizeLine(job.Shape, cost.Cells));
            output.WriteLine(TimeLine(cost, pointsLeft, workers));
            if (cost.FailedPoints > 0)
            {
                output.WriteLine(WarningLine(cost));
            }
        }

        return interrupt.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Ok;
    }

    private static long StoredPoints(RunRequest request)
    {
        var resumption = ResumeCheck.Judge(request.Folder, request.Job, request.Options);
        return resumption is null ? 0 : new StoredRun(request.Folder).Done;
    }

    private static string Verdict(StudyShape shape, long pointsLeft)
    {
        string left = pointsLeft < shape.Points ? $", of which {pointsLeft:n0} {Plural.IsOrAre(pointsLeft)} left" : "";
        return $"The study is valid: {shape.Kind}, {Plural.Of(shape.Points, "point")}{left}.";
    }

    private static string ColumnsLine(StudyShape shape)
    {
        var names = shape.Tables[0].Columns.Select(column => column.Name).Prepend(TableSchema.Index);
        return Spelling.Printable($"  columns: {string.Join(", ", names)}");
    }

    private static string SizeLine(StudyShape shape, double cellsPerPoint)
    {
        double megabytes = Math.Max(MegabytesPerCell * cellsPerPoint * shape.Points, LeastMegabytes);
        return $"  size:    up to about {megabytes:#,0.##} MB";
    }

    private static string TimeLine(PointCost cost, long pointsLeft, int workers)
    {
        long busyWorkers = Math.Clamp(pointsLeft, 1, workers);
        string duration = Terminal.Duration(cost.Seconds * pointsLeft / busyWorkers);
        string qualifier = cost.SolvedPoints == 0 ? "more than" : "about";
        return $"  time:    {qualifier} {duration} of computing on {Plural.Of(workers, "worker")}";
    }

    /// <summary>A small study's points are tried many times over, so only their share means something.</summary>
    private static string WarningLine(PointCost cost)
    {
        double percent = 100.0 * cost.FailedPoints / cost.SolvedPoints;
        string share = percent < 1 ? "under 1%" : $"about {percent:f0}%";
        return $"  warning: {share} of the points that were tried are not ok";
    }
}
