namespace AcidSweep.Counting;

/// <summary>
/// The cell method on one mesh. It follows the flow from each cell's centre twice: first for the law of the statistic
/// just after an event, eq. (31) of Sinzger-D'Angelo and Koeppl, and then, weighted by that law, for the time spent at
/// each intensity, their eq. (38).
/// </summary>
/// <param name="process">The process.</param>
/// <param name="mesh">The cells.</param>
/// <param name="fineness">What the time steps scale with; see <see cref="Trajectory"/>.</param>
/// <param name="interpolate">See <see cref="TransitionColumn"/>.</param>
/// <param name="stop">Checked at every cell.</param>
internal sealed class CellSolver(
    CountingProcess process,
    CellMesh mesh,
    double fineness,
    bool interpolate,
    CancellationToken stop
)
{
    /// <summary>
    /// A trajectory is dropped once its share of all events is lost in the rounding of their total, 1.
    /// </summary>
    private const double NegligibleShare = 1e-15;

    private readonly Trajectory trajectory = new(process, fineness);

    /// <summary>The statistic that the trajectory started from.</summary>
    private readonly double[] centre = new double[mesh.Dimensions];

    /// <summary>The ACID, with its density and distribution function at increasing levels.</summary>
    public ResolvedAcid Solve(double[] levels)
    {
        var transitions = new CellTransitions(mesh, interpolate);
        for (int cell = 0; cell < mesh.Count; cell++)
        {
            StartAt(cell);
            transitions.AddColumn(trajectory);
        }

        double[] weights = EventShares.Find(mesh.Count, transitions.Apply, stop);
        var occupation = new Occupation(levels);
        for (int cell = 0; cell < mesh.Count; cell++)
        {
            StartAt(cell);
            AddTrajectory(occupation, weights[cell], needsDensity: levels.Length > 0);
        }

        return occupation.Result() with
        {
            Escape = transitions.EscapingShare(weights),
        };
    }

    private void StartAt(int cell)
    {
        stop.ThrowIfCancellationRequested();
        mesh.Centre(cell, centre);
        trajectory.Start(centre);
    }

    private void AddTrajectory(Occupation occupation, double weight, bool needsDensity)
    {
        bool isFirstStep = true;
        while (Math.Abs(weight) * trajectory.Survival.End > NegligibleShare && trajectory.Step())
        {
            occupation.AddStep(trajectory, weight);
            if (isFirstStep && needsDensity)
            {
                occupation.SoftenStart(trajectory, weight, IntensityWidth());
            }

            isFirstStep = false;
        }
    }

    /// <summary>How much the intensity just after an event varies across the present cell.</summary>
    private double IntensityWidth()
    {
        double sumOfSquares = 0;
        for (int d = 0; d < centre.Length; d++)
        {
            double[] edges = mesh.Edges(d);
            int interval = Array.BinarySearch(mesh.Centres(d), centre[d]);
            double change = IntensityAtFace(d, edges[interval + 1]) - IntensityAtFace(d, edges[interval]);
            sumOfSquares += Math.Pow(change, 2);
        }

        return Math.Sqrt(sumOfSquares);
    }

    private double IntensityAtFace(int dimension, double edge)
    {
        double[] statistic = [.. centre];
        statistic[dimension] = edge;
        var state = new double[process.StateSize];
        process.Start(statistic, state);
        return process.Intensity(state);
    }
}
