namespace AcidSweep.Cli;

/// <summary>What one point of a study costs, judged by a second's worth of points spread over it.</summary>
/// <param name="Seconds">Its time on one thread. It is only a lower bound if no point was solved.</param>
/// <param name="Cells">The cells of its rows, in all tables.</param>
/// <param name="SolvedPoints">The number of points that were tried to their end.</param>
/// <param name="FailedPoints">How many of those are not ok.</param>
internal sealed record PointCost(double Seconds, double Cells, long SolvedPoints, long FailedPoints)
{
    /// <summary>
    /// The golden ratio less one. Its multiples modulo 1 are spread evenly however many there are, and do not fall in
    /// step with a grid's axes.
    /// </summary>
    private const double GoldenStep = 0.6180339887498949;

    /// <summary>A sample has enough points in a row for a solver to work on them in vectors, as in a run.</summary>
    private const int MaxSamplePoints = 256;

    /// <summary>A sample is brief, so that many places of the study are seen.</summary>
    private static readonly TimeSpan SampleBudget = TimeSpan.FromMilliseconds(2);

    /// <summary>No sample is started after this time.</summary>
    private static readonly TimeSpan SamplingTime = TimeSpan.FromSeconds(1);

    /// <summary>A point that is still going then is abandoned, since the user is waiting.</summary>
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(5);

    /// <summary>The cells of a point that is not measured: one row of the main table, with its index.</summary>
    public static int CellsOfOneRow(StudyShape shape) => shape.Tables[0].Columns.Count + 1;

    public static PointCost Measure(Job job, TimeProvider time, CancellationToken interrupt)
    {
        using var solver = job.CreateSolver();
        using var deadline = new CancellationTokenSource(Deadline, time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(interrupt, deadline.Token);
        List<Sample> samples = [];
        long start = time.GetTimestamp();
        try
        {
            do
            {
                var range = SampleRange(samples.Count, job.Shape.Points);
                samples.Add(TakeSample(solver, range, time, stop.Token));
            } while (time.GetElapsedTime(start) < SamplingTime);
        }
        catch (OperationCanceledException)
        {
            // The samples so far will do.
        }

        if (samples.Count == 0)
        {
            double secondsSoFar = time.GetElapsedTime(start).TotalSeconds;
            return new(secondsSoFar, CellsOfOneRow(job.Shape), SolvedPoints: 0, FailedPoints: 0);
        }

        return Average(samples);
    }

    private static IndexRange SampleRange(int number, long totalPoints)
    {
        double fraction = number * GoldenStep % 1;
        long first = Math.Min((long)(fraction * totalPoints), totalPoints - 1);
        return new(first, first + Math.Min(MaxSamplePoints, totalPoints - first));
    }

    private static Sample TakeSample(IRangeSolver solver, IndexRange range, TimeProvider time, CancellationToken stop)
    {
        long start = time.GetTimestamp();
        using var batch = solver.Solve(range, SampleBudget, stop);
        double seconds = time.GetElapsedTime(start).TotalSeconds;

        Dictionary<string, long> failures = [];
        RowBatch.CountFailures(batch.MainTable, failures);
        return new(seconds, batch.Cells, batch.Range.Length, failures.Values.Sum());
    }

    /// <summary>Only the later half of the samples sets the cost, since the first ones include compilation.</summary>
    private static PointCost Average(List<Sample> samples)
    {
        var laterHalf = samples[(samples.Count / 2)..];
        return new(
            Seconds: laterHalf.Average(sample => sample.Seconds / sample.Points),
            Cells: laterHalf.Average(sample => (double)sample.Cells / sample.Points),
            SolvedPoints: samples.Sum(sample => sample.Points),
            FailedPoints: samples.Sum(sample => sample.FailedPoints)
        );
    }

    private sealed record Sample(double Seconds, long Cells, long Points, long FailedPoints);
}
