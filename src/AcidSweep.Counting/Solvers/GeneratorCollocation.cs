using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// Means under the ACID of the telegraph with dark current. The generator is Lv = drift·v′ + λ̂·(v∘jump − v), and
/// E[Lv] = 0 for any v. So if a polynomial v and a constant c make reward − c − Lv small everywhere, c is the reward's
/// mean to within that residual. They are found by collocation, and the residual between the nodes is the error bound.
/// </summary>
internal static class GeneratorCollocation
{
    public const string Method = "collocation";

    /// <summary>The first unknown is c over this. Its row is then always the first pivot, or fast rates would swamp it.</summary>
    private const double Weight = 1L << 62;

    public static Estimate<T> Solve<T>(T on, T off, T dark, Quantity quantity, double tolerance, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        var filter = new ScalarFilter<Lanes>(on.Value, off.Value, dark.Value, quantity);
        var accuracy = new Accuracy(tolerance);
        double margin = T.Order <= 1 ? 1 : 1e-3;
        int size = FirstSize(filter.HalfWidth[0], tolerance * margin),
            mark = workspace.Mark;
        var best = new Estimate<T>(double.NaN, double.PositiveInfinity, Method, false);
        while (true)
        {
            workspace.Mark = mark;
            var lu = new DenseLu(size, workspace);
            var solution = Collocate(filter, size, lu, workspace);
            double value = Weight * solution[0],
                error =
                    (1.25 * LargestResidual(filter, solution, workspace)) + (16 * Accuracy.Epsilon * Math.Abs(value));
            bool accepted = accuracy.Accepts(value, error),
                done = error <= margin * accuracy.Aim(value) || best.Converged || size == ChebyshevGrid.MaxSize;
            if (error < best.Error && (done || accepted || T.Order == 0))
            {
                T mean =
                    T.Order == 0
                        ? Math.Max(value, 0)
                        : Differentiate(new ScalarFilter<T>(on, off, dark, quantity), filter, solution, lu, workspace);
                best = new(mean, error, Method, accepted);
            }

            if (done)
            {
                return best;
            }

            // The residual falls geometrically, which says how far to go.
            double needed = size * Math.Log(margin * tolerance / 3) / Math.Log(error / Math.Abs(value));
            size = Rounded(needed > size && needed < 2 * size ? needed : 2 * size);
        }
    }

    private static int FirstSize(double halfWidth, double tolerance) =>
        Rounded(-Math.Log(tolerance) * (0.39 + (0.4 * halfWidth)));

    private static int Rounded(double size) =>
        size < ChebyshevGrid.MaxSize ? Math.Max(8, 4 * (int)Math.Ceiling(size / 4)) : ChebyshevGrid.MaxSize;

    /// <summary>Returns c's unknown, then the coefficients of v from T₁ on. The matrix has one row a polynomial, so it is solved transposed.</summary>
    [MethodImpl(Kernel.Hot)]
    private static Span<double> Collocate(in ScalarFilter<Lanes> filter, int size, DenseLu lu, Workspace workspace)
    {
        var grid = ChebyshevGrid.Nodes(size);
        var rewards = workspace.Take<Lanes>(grid.Width);
        var rows = lu.Rows;
        var points = Sample(filter, grid, workspace);
        for (int v = 0, width = grid.Width; v < width; v++)
        {
            Lanes x = Lanes.Over(grid.Points)[v];
            ref readonly var point = ref points[v];
            rewards[v] = point.Reward;
            rows[v] = Weight;
            var (drift, rise) = (point.Drift, new Rise<Lanes>(x, point));
            Span<Lanes> values = Lanes.Over(grid.Values).Slice(v * size, size),
                slopes = Lanes.Over(grid.Slopes).Slice(v * size, size);
            for (int j = 1; j < values.Length; j++)
            {
                rows[(j * width) + v] = Lanes.MultiplyAdd(drift, slopes[j], rise.Current);
                rise = rise.Next(values[j]);
            }
        }

        lu.Factor();
        var solution = Lanes.Flatten(rewards)[..size];
        lu.SolveTransposed(solution);
        return solution;
    }

    /// <summary>The residual is at most this times the rarity, whose mean is 1. So this bounds its mean, and forgives rounding where the filter seldom is.</summary>
    [MethodImpl(Kernel.Hot)]
    private static double LargestResidual(
        in ScalarFilter<Lanes> filter,
        ReadOnlySpan<double> solution,
        Workspace workspace
    )
    {
        var grid = ChebyshevGrid.Midpoints(solution.Length);
        var points = Sample(filter, grid, workspace);
        Lanes largest = 0;
        for (int v = 0; v < points.Length; v++)
        {
            largest = Lanes.Max(
                largest,
                Lanes.Abs(points[v].Reward - Generator(points[v], grid, v, solution)) / points[v].Rarity
            );
        }

        return largest.Largest();
    }

    /// <summary>The filter at all points first: each is one long chain of operations, and only side by side do they fill the pipeline.</summary>
    private static Span<FilterPoint<Lanes>> Sample(
        in ScalarFilter<Lanes> filter,
        ChebyshevGrid grid,
        Workspace workspace
    )
    {
        var points = workspace.Take<FilterPoint<Lanes>>(grid.Width);
        filter.At(Lanes.Over(grid.Points), points);
        return points;
    }

    /// <summary>c + Lv at one vector of points.</summary>
    [MethodImpl(Kernel.Hot)]
    private static Lanes Generator(
        in FilterPoint<Lanes> point,
        ChebyshevGrid grid,
        int v,
        ReadOnlySpan<double> solution
    )
    {
        Lanes slope = 0,
            sum = Weight * solution[0];
        var rise = new Rise<Lanes>(Lanes.Over(grid.Points)[v], point);
        Span<Lanes> values = Lanes.Over(grid.Values).Slice(v * solution.Length, solution.Length),
            slopes = Lanes.Over(grid.Slopes).Slice(v * solution.Length, solution.Length);
        for (int j = 1; j < solution.Length; j++)
        {
            sum = Lanes.MultiplyAdd(solution[j], rise.Current, sum);
            slope = Lanes.MultiplyAdd(solution[j], slopes[j], slope);
            rise = rise.Next(values[j]);
        }

        return Lanes.MultiplyAdd(point.Drift, slope, sum);
    }

    /// <summary>Carries derivatives through the collocation equations, reusing their factorization.</summary>
    private static T Differentiate<T>(
        in ScalarFilter<T> filter,
        in ScalarFilter<Lanes> plain,
        Span<double> solution,
        DenseLu lu,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        int size = solution.Length;
        var grid = ChebyshevGrid.Nodes(size);
        Span<T> unknowns = workspace.Take<T>(size),
            residual = workspace.Take<T>(size);
        for (int j = 0; j < size; j++)
        {
            unknowns[j] = solution[j];
        }

        var nodes = workspace.Take<T>(size);
        var points = workspace.Take<FilterPoint<T>>(size);
        for (int i = 0; i < size; i++)
        {
            nodes[i] = grid.Points[i];
        }

        filter.At(nodes, points);
        for (int order = 0; order < T.Order; order++)
        {
            if (T.Order == 1)
            {
                LinearizedResidual<T>(points, Sample(plain, grid, workspace), solution, residual);
            }

            for (int i = 0; i < size && T.Order > 1; i++)
            {
                var point = points[i];
                var rise = new Rise<T>(grid.Points[i], point);
                T sum = Weight * unknowns[0];
                for (int j = 1, at = (i / Lanes.Count * size * Lanes.Count) + (i % Lanes.Count); j < size; j++)
                {
                    sum = T.MultiplyAdd(
                        unknowns[j],
                        (grid.Slopes[at + (j * Lanes.Count)] * point.Drift) + rise.Current,
                        sum
                    );
                    rise = rise.Next(grid.Values[at + (j * Lanes.Count)]);
                }

                residual[i] = point.Reward - sum;
            }

            lu.Refine(unknowns, residual, transposed: true, workspace);
        }

        return Weight * unknowns[0];
    }

    /// <summary>To first order v may be held fixed, so its sums need no derivatives and run in lanes.</summary>
    [MethodImpl(Kernel.Hot)]
    private static void LinearizedResidual<T>(
        ReadOnlySpan<FilterPoint<T>> points,
        ReadOnlySpan<FilterPoint<Lanes>> plain,
        Span<double> solution,
        Span<T> residual
    )
        where T : unmanaged, IScalar<T>
    {
        int size = solution.Length;
        var grid = ChebyshevGrid.Nodes(size);
        for (int v = 0; v < grid.Width; v++)
        {
            Lanes x = Lanes.Over(grid.Points)[v],
                slope = 0,
                gain = 0,
                slopeAfter = 0,
                second = 1,
                lastSecond = 0;
            var at = plain[v];
            var rise = new Rise<Lanes>(x, at with { Intensity = 1 });
            for (int j = 1; j < size; j++)
            {
                slope += solution[j] * Lanes.Over(grid.Slopes)[(v * size) + j];
                gain += solution[j] * rise.Current;
                slopeAfter += j * solution[j] * second;
                (second, lastSecond) = ((2 * (x + at.Jump) * second) - lastSecond, second);
                rise = rise.Next(Lanes.Over(grid.Values)[(v * size) + j]);
            }

            for (int lane = 0, i = v * Lanes.Count; lane < Lanes.Count && i < size; lane++, i++)
            {
                var point = points[i];
                residual[i] =
                    point.Reward
                    - (slope[lane] * point.Drift)
                    - (point.Intensity * point.Jump.Compose(gain[lane], slopeAfter[lane], 0, 0));
            }
        }
    }

    /// <summary>λ̂·(Tⱼ(x + jump) − Tⱼ(x)) by a recurrence of its own, since the jump is tiny under a large dark current.</summary>
    private readonly record struct Rise<T>(T Current, T Last, T TwiceTarget, T TwiceFirst)
        where T : unmanaged, IArithmetic<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Rise(T x, in FilterPoint<T> point)
            : this(point.Intensity * point.Jump, 0.0, 2.0 * (x + point.Jump), 2.0 * point.Intensity * point.Jump) { }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Rise<T> Next(T polynomial) =>
            new(
                T.MultiplyAdd(TwiceTarget, Current, (TwiceFirst * polynomial) - Last),
                Current,
                TwiceTarget,
                TwiceFirst
            );
    }
}
