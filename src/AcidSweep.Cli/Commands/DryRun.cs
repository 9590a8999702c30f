using System.Diagnostics;
using AcidSweep.Engine;
using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>Estimates a study's size and time from a second's worth of points spread over it. It starts no program.</summary>
internal static class DryRun
{
    public static int Print(
        Job study,
        string folder,
        NodeSettings settings,
        bool overwrite,
        CancellationToken interrupt
    )
    {
        var shape = study.Shape;
        long left =
            shape.Points
            - (RunFolder.Check(folder, Run.ManifestOf(study), overwrite) is null ? 0 : new StoredRun(folder).Done);
        int workers = Math.Max(settings.Threads(0), 1);
        using var output = Terminal.Results();
        output.WriteLine(
            $"The study is valid: {shape.Kind}, {Terminal.Count(shape.Points, "point")}{(left < shape.Points ? $", of which {left:n0} are left" : "")}."
        );
        output.WriteLine(
            Spelling.Printable(
                $"  columns: index, {string.Join(", ", shape.Tables[0].Columns.Select(column => column.Name))}"
            )
        );
        var (seconds, cells, failures, points) = study.RunsPrograms
            ? (double.NaN, shape.Tables[0].Columns.Count + 1, 0, 0)
            : Measure(study, interrupt);
        output.WriteLine($"  size:    up to about {Math.Max(8e-6 * cells * shape.Points, 0.01):#,0.##} MB");
        output.WriteLine(
            study.RunsPrograms
                ? "  time:    unknown, since a dry run does not start your program"
                : $"  time:    {(points == 0 ? "more than" : "about")} {Terminal.Duration(seconds * left / Math.Clamp(left, 1, workers))} of computing on {Terminal.Count(workers, "worker")}"
        );
        if (failures > 0)
        {
            output.WriteLine($"  warning: {failures:n0} of the {points:n0} points that were tried are not ok");
        }

        return interrupt.IsCancellationRequested ? ExitCode.Interrupted : ExitCode.Ok;
    }

    /// <summary>The seconds and cells of a point. Later samples count more, since the first ones include compilation.</summary>
    private static (double Seconds, double Cells, long Failures, long Points) Measure(
        Job study,
        CancellationToken interrupt
    )
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(interrupt);
        using var solver = study.CreateSolver();
        limit.CancelAfter(TimeSpan.FromSeconds(5));
        List<(double Seconds, long Points, long Cells)> samples = [];
        Dictionary<string, long> failures = [];
        var clock = Stopwatch.StartNew();
        try
        {
            for (long total = study.Shape.Points; clock.Elapsed.TotalSeconds < 1; )
            {
                long start = Math.Min((long)(samples.Count * 0.6180339887498949 % 1 * total), total - 1),
                    before = Stopwatch.GetTimestamp();
                using var batch = solver.Solve(
                    new(start, start + Math.Min(256, total - start)),
                    TimeSpan.FromMilliseconds(2),
                    limit.Token
                );
                samples.Add((Stopwatch.GetElapsedTime(before).TotalSeconds, batch.Range.Length, batch.Cells));
                RowBatch.CountFailures(batch.Tables[0], failures);
            }
        }
        catch (OperationCanceledException) when (samples.Count == 0)
        {
            return (clock.Elapsed.TotalSeconds, study.Shape.Tables[0].Columns.Count + 1, 0, 0);
        }
        catch (OperationCanceledException)
        {
            // The samples so far will do.
        }

        var late = samples[(samples.Count / 2)..];
        return (
            late.Average(s => s.Seconds / s.Points),
            late.Average(s => (double)s.Cells / s.Points),
            failures.Values.Sum(),
            samples.Sum(s => s.Points)
        );
    }
}
