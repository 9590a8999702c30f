namespace AcidSweep.Counting;

/// <summary>
/// The fixed point on the ACID itself, eq. (74) of Sinzger-D'Angelo and Koeppl: p(m) = ∫
/// m′·G(m)/(|A(m)|·G(f(m′)))·p(m′) dm′ over m &lt; f(m′), with A the drift and f the jump. It is integrated over each
/// cell for the event density m·p(m), where it is a difference of G. That keeps the matrix stochastic and finite at the
/// equilibrium, where the pointwise version loses accuracy.
/// </summary>
/// <remarks>
/// An event in one cell lands in another, and the intensity then falls through cell after cell until the next event. So
/// the matrix is never stored: a product with it is one pass down the cells.
/// </remarks>
internal sealed class DirectMethod
{
    private readonly ScalarDynamics dynamics;
    private readonly int cells;
    private readonly double width;

    /// <summary>
    /// The distribution function in the first cell is this power of the distance. In the others it is linear.
    /// </summary>
    private readonly double firstExponent;

    /// <summary>For each cell, the chance to fall through all of it without an event.</summary>
    private readonly double[] crossingChance;

    // For an event in each cell: the cell that it lands in, and the chance to fall out of that one without an event.
    private readonly int[] landingCell;
    private readonly double[] leavingChance;

    /// <summary>Room for what falls out of each cell after landing in it.</summary>
    private readonly double[] leaving;

    private DirectMethod(ScalarDynamics dynamics, int cells)
    {
        this.dynamics = dynamics;
        this.cells = cells;
        width = (dynamics.High - dynamics.Low) / cells;
        firstExponent = Math.Min(dynamics.Exponent, 1);
        crossingChance = new double[cells];
        landingCell = new int[cells];
        leavingChance = new double[cells];
        leaving = new double[cells];

        double[] logSurvival = [.. Enumerable.Range(0, cells + 1).Select(LogSurvivalAtEdge)];
        for (int cell = 0; cell < cells; cell++)
        {
            crossingChance[cell] = Math.Exp(logSurvival[cell] - logSurvival[cell + 1]);
            double target = Math.Min(dynamics.Jump(MeanIntensity(cell)), dynamics.High);
            landingCell[cell] = Math.Min((int)((target - dynamics.Low) / width), cells - 1);
            leavingChance[cell] = Math.Exp(logSurvival[landingCell[cell]] - dynamics.LogSurvival(target));
        }
    }

    /// <summary>The ACID on congruent cells, with its density and distribution function at increasing levels.</summary>
    public static ResolvedAcid Resolve(ScalarDynamics dynamics, int cells, double[] levels, CancellationToken stop) =>
        new DirectMethod(dynamics, cells).Solve(levels, stop);

    /// <summary>
    /// Whether an event in the first cell lands in another. If not, all mass stays there on this mesh and on every
    /// coarser one, so that they agree on a wrong law.
    /// </summary>
    public static bool LeavesFirstCell(ScalarDynamics dynamics, int cells) =>
        new DirectMethod(dynamics, cells).landingCell[0] > 0;

    private ResolvedAcid Solve(double[] levels, CancellationToken stop)
    {
        double[] events = EventShares.Find(cells, Apply, stop);
        var occupation = new Occupation(levels);
        for (int cell = 0; cell < cells; cell++)
        {
            double time = events[cell] / MeanIntensity(cell);
            occupation.AddInterval(Edge(cell), Edge(cell + 1), time, Exponent(cell));
        }

        return occupation.Result();
    }

    /// <summary>
    /// Given the events in each cell, adds to <paramref name="nextEvents"/> where the ones after them happen.
    /// </summary>
    private void Apply(double[] events, double[] nextEvents)
    {
        Array.Clear(leaving);
        for (int cell = 0; cell < cells; cell++)
        {
            nextEvents[landingCell[cell]] += events[cell] * (1 - leavingChance[cell]);
            leaving[landingCell[cell]] += events[cell] * leavingChance[cell];
        }

        double fallingIn = 0;
        for (int cell = cells - 1; cell >= 0; cell--)
        {
            nextEvents[cell] += fallingIn * (1 - crossingChance[cell]);
            fallingIn = (fallingIn * crossingChance[cell]) + leaving[cell];
        }
    }

    private double Edge(int edge) => dynamics.Low + (edge * width);

    private double Exponent(int cell) => cell == 0 ? firstExponent : 1;

    private double MeanIntensity(int cell) => Edge(cell) + (width * (Exponent(cell) / (Exponent(cell) + 1)));

    /// <summary>ln G. The equilibrium is never reached, so G is 0 there.</summary>
    private double LogSurvivalAtEdge(int edge) =>
        edge == 0 ? double.NegativeInfinity : dynamics.LogSurvival(Math.Min(Edge(edge), dynamics.High));
}
