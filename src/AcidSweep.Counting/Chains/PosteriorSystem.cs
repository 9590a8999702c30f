namespace AcidSweep.Counting;

/// <summary>
/// The <see cref="PosteriorEquation"/> of one chain, ready to be solved and tested on any grid. It keeps two rules over
/// the gap: one to solve with, and one with twice the nodes to test with, so that a residual shows the rule's error
/// too.
/// </summary>
internal ref struct PosteriorSystem
{
    /// <summary>128 nodes a panel. If those do not suffice, the rule is not what is wrong.</summary>
    private const int MaxVectorsPerPanel = 16;

    private readonly Chain<Real> chain;
    private readonly double uniformizationRate;
    private readonly Span<Real> series;
    private readonly double? varianceAbout;
    private readonly Workspace workspace;
    private readonly CancellationToken stop;
    private GapTable testingRule;
    private int vectorsPerPanel = 1;

    /// <summary>Sets it up for the information rate, or for the variance about the given mean intensity.</summary>
    public PosteriorSystem(Chain<Real> chain, double? varianceAbout, Workspace workspace, CancellationToken stop)
    {
        this.chain = chain;
        this.varianceAbout = varianceAbout;
        this.workspace = workspace;
        this.stop = stop;
        Emitting = new(chain, workspace);
        uniformizationRate = SilentTransition.FastestRate(chain);
        series = SilentTransition.Series(chain, uniformizationRate, workspace);
        Rule = NewRule(vectorsPerPanel);
        testingRule = NewRule(2 * vectorsPerPanel);
        Chart = new(Rule, Emitting.Count, workspace);
    }

    public EmittingStates Emitting { get; }

    public PosteriorChart Chart { get; }

    /// <summary>The rule that the equations are solved with.</summary>
    public GapTable Rule { get; private set; }

    public readonly bool CanRefineRule => vectorsPerPanel < MaxVectorsPerPanel;

    /// <summary>Doubles the nodes of both rules. The new one lies in the workspace, above its present mark.</summary>
    public void RefineRule()
    {
        vectorsPerPanel *= 2;
        Rule = testingRule;
        testingRule = NewRule(2 * vectorsPerPanel);
    }

    /// <summary>Returns c, then the other coefficients of v, and leaves the factors in <paramref name="lu"/>.</summary>
    public readonly Span<double> Solve(TensorGrid grid, DenseLu lu)
    {
        var equation = new PosteriorEquation(Rule, Chart, Emitting, varianceAbout, grid, workspace);
        var solution = workspace.Take<double>(grid.Count);
        Span<double> point = stackalloc double[grid.Dimensions];
        for (int node = 0; node < grid.Count; node++)
        {
            stop.ThrowIfCancellationRequested();
            grid.Node(node, point);
            solution[node] = equation.Row(point, lu.RowToFill(node));
        }

        lu.Factor();
        lu.Solve(solution);
        return solution;
    }

    /// <summary>
    /// The largest residual at some probes, under the testing rule. At the nodes the solving rule leaves none, so there
    /// it is the error of that rule alone.
    /// </summary>
    public readonly double Residual(TensorGrid grid, Span<double> solution, Probes probes) =>
        LargestResidual(testingRule, grid, solution, probes);

    /// <summary>
    /// How well the present chart does on a grid, apart from the rule's error. It frees what it takes.
    /// </summary>
    public readonly double TrialResidual(TensorGrid grid)
    {
        int mark = workspace.Mark;
        var solution = Solve(grid, new DenseLu(grid.Count, workspace));
        double residual = LargestResidual(Rule, grid, solution, Probes.BetweenNodes);
        workspace.Mark = mark;
        return residual;
    }

    private readonly GapTable NewRule(int vectors) =>
        new(chain, series, uniformizationRate, Emitting.States, vectors, workspace);

    private readonly double LargestResidual(GapTable rule, TensorGrid grid, Span<double> solution, Probes probes)
    {
        var equation = new PosteriorEquation(rule, Chart, Emitting, varianceAbout, grid, workspace);
        var row = workspace.Take<double>(grid.Count);
        Span<double> point = stackalloc double[grid.Dimensions];
        int probeCount = grid.ProbeCount(probes);
        double largest = 0;
        for (int probe = 0; probe < probeCount; probe++)
        {
            grid.Probe(probes, probe, point);
            double residual = equation.Row(point, row);
            for (int j = 0; j < row.Length; j++)
            {
                residual -= row[j] * solution[j];
            }

            largest = Math.Max(largest, Math.Abs(residual));
        }

        return largest;
    }
}
