namespace AcidSweep.Counting;

/// <summary>
/// The simulation of one point. Its quantities share a <see cref="SimulatedPath"/>, which any of them may replace with
/// a longer one, from the same random numbers, until it meets the tolerance.
/// </summary>
internal sealed class MonteCarlo(StationaryProcess process, SolverSettings settings, PointContext point)
{
    private readonly PathLength length = new(settings, process.EventsPerRelaxation);
    private SimulatedPath? path;

    /// <summary>A mean under the ACID, or the information rate.</summary>
    public Estimate<Real> Of(Quantity quantity)
    {
        path ??= Simulate(levels: []);
        while (length.TryLengthen(path.Of(quantity)))
        {
            path = Simulate(levels: []);
        }

        return length.Judge(path.Of(quantity));
    }

    /// <summary>The law at some intensities.</summary>
    public IntensityLaw Law(double[] at)
    {
        // A density needs neighbouring levels.
        double[] levels = at.Length > 1 ? at : [.. Laws.Levels(process).Union(at).Order()];
        LawTable table;
        SimulatedMean worst;
        do
        {
            var simulated = Simulate(levels);
            table = simulated.Law().At(at);
            worst = new(Value: 0, Scatter: table.LargestError, simulated.MissedShare, Size: 1);
        } while (length.TryLengthen(worst));

        double[] errors = [.. table.CdfErrors.Select(scatter => scatter + worst.Missed)];
        return (table with { CdfErrors = errors }).Judge(
            SolverSettings.MonteCarlo,
            length.Tolerance,
            length.Effort(worst)
        );
    }

    private SimulatedPath Simulate(double[] levels) => new(process, length.Events, levels, point);
}
