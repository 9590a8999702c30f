namespace AcidSweep.Counting;

/// <summary>
/// Means under the ACID of an irreducible chain with up to four emitting states, by collocating the
/// <see cref="PosteriorEquation"/>. Its residual between the nodes, under a finer rule for the gap, bounds the error.
/// Beyond two emitting states that bound is ruled by corners that the filter never visits, so three successive sizes
/// that agree count too.
/// </summary>
internal ref struct PosteriorCollocation
{
    public const int MaxEmitting = 4;
    private const int MaxVectors = 16;

    // Polynomials in each direction, by the number of emitting states.
    private static readonly int[][] Sizes =
    [
        [1],
        [8, 10, 12, 14, 16, 19, 22, 26, 32, 40, 56, 80, 112, 160],
        [6, 8, 10, 12, 14, 17, 20, 24, 28, 33, 39, 46],
        [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14],
    ];

    private readonly Chain<Real> chain;
    private readonly Span<int> emitting;
    private readonly Span<double> intensities;
    private readonly Span<double> logs;
    private readonly Span<Real> series;
    private readonly PosteriorChart chart;
    private readonly double rate;
    private readonly double? centre;
    private readonly Workspace workspace;
    private readonly CancellationToken stop;
    private GapTable table;
    private GapTable finer;
    private int vectors = 1;

    private PosteriorCollocation(Chain<Real> chain, double? centre, Workspace workspace, CancellationToken stop)
    {
        this.chain = chain;
        (this.centre, this.workspace, this.stop) = (centre, workspace, stop);
        int count = chain.Size - Elementary.Parts(chain.Intensities).Count(0.0);
        emitting = workspace.Take<int>(count);
        intensities = workspace.Take<double>(count);
        logs = workspace.Take<double>(count);
        for (int i = 0, m = 0; i < chain.Size; i++)
        {
            if (chain.Intensities[i].Value is > 0 and var intensity)
            {
                (emitting[m], intensities[m], logs[m]) = (i, intensity, Math.Log(intensity));
                m++;
            }
        }

        rate = SilentTransition.FastestRate(chain);
        series = SilentTransition.Series(chain, rate, workspace);
        table = new(chain, series, rate, emitting, 1, workspace);
        finer = new(chain, series, rate, emitting, 2, workspace);
        chart = new(table, count, workspace);
    }

    public static Estimate<T> Solve<T>(
        Chain<T> chain,
        T mean,
        Quantity quantity,
        double? tolerance,
        Workspace workspace,
        CancellationToken stop
    )
        where T : unmanaged, IScalar<T>
    {
        var plain = new Chain<Real>(chain.Size, workspace);
        double brightest = 0,
            darkest = double.PositiveInfinity;
        for (int i = 0; i < chain.Size; i++)
        {
            double intensity = chain.Intensities[i].Value;
            (plain.Intensities[i], brightest, darkest) = (
                intensity,
                Math.Max(brightest, intensity),
                Math.Min(darkest, intensity)
            );
            for (int j = 0; j < chain.Size; j++)
            {
                plain[i, j] = chain[i, j].Value;
            }
        }

        bool variance = quantity == Quantity.AcidVariance;
        var solver = new PosteriorCollocation(plain, variance ? mean.Value : null, workspace, stop);
        tolerance ??= solver.emitting.Length switch
        {
            <= 2 => SolverSettings.DefaultTolerance,
            3 => 1e-6,
            _ => 1e-4,
        };
        return solver.Refine(
            chain,
            mean,
            quantity,
            new(tolerance.Value, Math.Pow(brightest - darkest, variance ? 2 : 1))
        );
    }

    private Estimate<T> Refine<T>(Chain<T> exact, T mean, Quantity quantity, Accuracy accuracy)
        where T : unmanaged, IScalar<T>
    {
        int m = emitting.Length;
        int[] sizes = Sizes[m - 1];
        double margin = T.Order <= 1 ? 1
            : m <= 2 ? 1e-2
            : 0.1,
            rounding = 8 * Accuracy.Epsilon * mean.Value * (centre ?? (1 + Math.Abs(logs[0])));
        double last = double.NaN,
            lastChange = double.NaN,
            lastError = double.NaN;
        var best = new Estimate<T>(double.NaN, double.PositiveInfinity, GeneratorCollocation.Method, false);
        for (int level = FirstLevel(accuracy.Tolerance * margin), attempt = 1; ; attempt++)
        {
            int mark = workspace.Mark;
            var grid = new TensorGrid(sizes[level], m - 1);
            var lu = new DenseLu(grid.Count, workspace);
            var solution = Collocate(grid, lu);
            double value = mean.Value * solution[0],
                aim = margin * accuracy.Aim(value),
                change = Math.Abs(value - last);
            double error = (1.5 * mean.Value * LargestResidual(finer, grid, solution, between: true)) + rounding;

            // At the nodes, the residual under the finer rule is the error of the rule alone.
            double ruleError =
                error <= aim ? 0 : 1.5 * mean.Value * LargestResidual(finer, grid, solution, between: false);
            if (m > 2 && lastChange >= 0)
            {
                error = Math.Min(error, (3 * Math.Max(change, lastChange)) + ruleError + rounding);
            }

            bool stalled = m == 2 && error > 0.5 * lastError && error > 10 * rounding;
            bool finerRule =
                vectors < MaxVectors
                && (stalled || ruleError > Math.Max(Math.Max(0.1 * aim, 0.02 * error), 3 * rounding));
            bool larger = level + 1 < sizes.Length && (!finerRule || m > 2 || ruleError < 0.3 * error);
            bool done = error <= aim || best.Converged || !(finerRule || larger),
                accepted = accuracy.Accepts(value, error);
            if (error < best.Error && (done || accepted || T.Order == 0))
            {
                T perEvent =
                    T.Order == 0
                        ? Math.Max(solution[0], 0)
                        : new PosteriorSensitivity<T>(exact, emitting, table, chart, grid, workspace).Differentiate(
                            solution,
                            lu,
                            mean,
                            quantity
                        );
                best = new(mean * perEvent, error, best.Method, accepted);
            }

            if (done)
            {
                return best;
            }

            workspace.Mark = mark;
            if (finerRule)
            {
                table = finer;
                finer = new(chain, series, rate, emitting, 2 * (vectors *= 2), workspace);
            }

            if (m > 1 && (m == 2 ? attempt % 3 == 0 : attempt == 3 && error > 1000 * aim))
            {
                TuneChart(grid, m == 2 ? [0.25] : [0.25, 4]);
            }

            (last, lastError, lastChange) = (value, error, larger ? change : Math.Max(change, lastChange));
            level += larger ? 1 : 0;
        }
    }

    private readonly int FirstLevel(double tolerance)
    {
        int level = 0;
        while (
            emitting.Length == 2
            && level + 2 < Sizes[1].Length
            && Sizes[1][level] < -Math.Log(tolerance) * (0.33 + (0.28 / chart.Axes[0].Stretch))
        )
        {
            level++;
        }

        return level;
    }

    /// <summary>
    /// The first chart sees one gap only, and misses layers that build up over many events. When convergence is slow, each
    /// offset is moved while that lowers the residual on a small grid.
    /// </summary>
    private readonly void TuneChart(TensorGrid grid, scoped ReadOnlySpan<double> factors)
    {
        ShareAxis[] first = [.. chart.Axes];
        double least = Trial(grid);
        for (int pass = 0; pass < 4 * chart.Axes.Length; pass++)
        {
            ref var axis = ref chart.Axes[pass / 2 % chart.Axes.Length];
            foreach (double factor in factors)
            {
                for (bool better = true; better; )
                {
                    var kept = axis;
                    axis = pass % 2 == 0 ? new(axis.Low * factor, axis.High) : new(axis.Low, axis.High * factor);
                    double residual = axis.Stretch == kept.Stretch ? least : Trial(grid);
                    (axis, least) = (better = residual < 0.9 * least) ? (axis, residual) : (kept, least);
                }
            }
        }

        // A small grid does not feel weak singularities, so an offset that grew is taken back part of the way.
        for (int d = 0; d < first.Length; d++)
        {
            chart.Axes[d] = new(Cautious(chart.Axes[d].Low, first[d].Low), Cautious(chart.Axes[d].High, first[d].High));
        }

        static double Cautious(double tuned, double first) =>
            tuned > first ? Math.Pow(tuned, 0.6) * Math.Pow(first, 0.4) : tuned;
    }

    private readonly double Trial(TensorGrid grid)
    {
        int mark = workspace.Mark;
        double residual = LargestResidual(table, grid, Collocate(grid, new(grid.Count, workspace)), between: true);
        workspace.Mark = mark;
        return residual;
    }

    private readonly Span<double> Collocate(TensorGrid grid, DenseLu lu)
    {
        var equation = new PosteriorEquation(table, chart, intensities, logs, centre, grid.Size, workspace);
        var solution = workspace.Take<double>(grid.Count);
        Span<double> point = stackalloc double[grid.Dimensions];
        for (int i = 0; i < grid.Count; i++)
        {
            stop.ThrowIfCancellationRequested();
            grid.Node(i, point);
            lu.Row(i)[^1] = 0;
            solution[i] = equation.Row(point, Lanes.Flatten(lu.Row(i))[..grid.Count]);
        }

        lu.Factor();
        lu.Solve(solution);
        return solution;
    }

    private readonly double LargestResidual(in GapTable rule, TensorGrid grid, Span<double> solution, bool between)
    {
        var equation = new PosteriorEquation(rule, chart, intensities, logs, centre, grid.Size, workspace);
        Span<double> row = workspace.Take<double>(grid.Count),
            point = stackalloc double[grid.Dimensions];
        double largest = 0;
        for (int i = 0; grid.Probe(i, between, point); i++)
        {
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
