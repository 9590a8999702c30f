namespace AcidSweep.Numerics;

/// <summary>
/// The step that minimizes g·d + ½·dᵀBd within the box and the linearized constraints: the gradient, projected in the metric
/// B. It is the dual active-set method of Goldfarb and Idnani, which needs no feasible start.
/// </summary>
internal sealed class QuadraticProgram(double[] lower, double[] upper, int constraints)
{
    private readonly int n = lower.Length;
    private readonly double[] system = new double[((2 * lower.Length) + 1) * ((2 * lower.Length) + 1)];
    private readonly double[] solution = new double[(2 * lower.Length) + 1];
    private readonly double[] normal = new double[lower.Length];
    private readonly double[] weights = new double[(2 * lower.Length) + constraints];
    private readonly List<int> active = [];

    /// <summary>The step and the constraints' multipliers, or null if the linearized constraints, with these values, contradict each other.</summary>
    public (double[] Step, double[] Multipliers)? Solve(double[] hessian, Sample at, double[] values)
    {
        // Rows are numbered: the lower bounds, the upper bounds, then the constraints.
        active.Clear();
        Array.Clear(weights);
        double scale = Small.Norm(hessian);
        if (constraints == 0 && AlongOneEdge(hessian, at) is { } direct)
        {
            return (direct, []);
        }

        var step = new double[n];
        Small.AddScaled(step, -1 / scale, at.Gradients[0]);
        SolveSystem(hessian, scale, at, step);
        solution.AsSpan(0, n).CopyTo(step);
        double rounding = 1e-14 * Small.Norm(step);
        for (int count = 0, row = -1; (row = row >= 0 ? row : MostViolated(at, values, step, rounding)) >= 0; count++)
        {
            Normal(at, row, normal);
            double shortfall = -Slack(at, values, step, row);
            SolveSystem(hessian, scale, at, normal);
            double along = Small.Dot(normal, solution),
                full = active.Count < n && along > 1e-13 ? shortfall / along : double.PositiveInfinity,
                length = full;
            int dropped = -1;
            for (int j = 0; j < active.Count; j++)
            {
                if (solution[n + j] > 1e-13 && weights[active[j]] / solution[n + j] < length)
                {
                    (length, dropped) = (weights[active[j]] / solution[n + j], j);
                }
            }

            if (!double.IsFinite(length) || count > 50 + (5 * weights.Length))
            {
                return null;
            }

            Small.AddScaled(step, double.IsFinite(full) ? length : 0, solution);
            weights[row] += length;
            for (int j = 0; j < active.Count; j++)
            {
                weights[active[j]] -= length * solution[n + j];
            }

            if (dropped >= 0)
            {
                weights[active[dropped]] = 0;
                active.RemoveAt(dropped);
            }
            else
            {
                active.Add(row);
                row = -1;
            }
        }

        return double.IsFinite(Small.Norm(step)) ? Finish(at, step, scale) : null;
    }

    /// <summary>The commonest step of a capacity map needs no search: bounds hold all variables but at most one, before and after it.</summary>
    private double[]? AlongOneEdge(double[] hessian, Sample at)
    {
        var (gradient, free) = (at.Gradients[0], -1);
        for (int i = 0; i < n; i++)
        {
            if (!Held(i, gradient[i]) && (free = free < 0 ? i : n) == n)
            {
                return null;
            }
        }

        var step = new double[n];
        if (free >= 0)
        {
            step[free] = Math.Clamp(
                -gradient[free] / hessian[free * (n + 1)],
                lower[free] - at.At[free],
                upper[free] - at.At[free]
            );
        }

        for (int i = 0; i < n && free >= 0; i++)
        {
            if (i == free ? !double.IsFinite(step[i]) : !Held(i, gradient[i] + (hessian[(i * n) + free] * step[free])))
            {
                return null;
            }
        }

        return step;

        bool Held(int i, double slope) => (at.At[i] == lower[i] && slope >= 0) || (at.At[i] == upper[i] && slope <= 0);
    }

    private (double[] Step, double[] Multipliers) Finish(Sample at, double[] step, double scale)
    {
        double[] multipliers = constraints == 0 ? [] : new double[constraints];
        foreach (int row in active)
        {
            if (row < 2 * n)
            {
                step[row % n] = (row < n ? lower : upper)[row % n] - at.At[row % n];
            }
            else
            {
                multipliers[row - (2 * n)] =
                    Math.Max(weights[row], 0) * scale / Small.Norm(at.Gradients[row - (2 * n) + 1]);
            }
        }

        return (step, multipliers);
    }

    private int MostViolated(Sample at, double[] values, double[] step, double rounding)
    {
        var (worst, row) = (-1e-13 - rounding, -1);
        for (int i = 0; i < weights.Length; i++)
        {
            if (Slack(at, values, step, i) is var slack && slack < worst && !active.Contains(i))
            {
                (worst, row) = (slack, i);
            }
        }

        return row;
    }

    private double Slack(Sample at, double[] values, double[] step, int row) =>
        row < n ? at.At[row] + step[row] - lower[row]
        : row < 2 * n ? upper[row - n] - at.At[row - n] - step[row - n]
        : (values[row - (2 * n) + 1] + Small.Dot(step, at.Gradients[row - (2 * n) + 1]))
            / Small.Norm(at.Gradients[row - (2 * n) + 1]);

    private void Normal(Sample at, int row, Span<double> target)
    {
        target.Clear();
        if (row < 2 * n)
        {
            target[row % n] = row < n ? 1 : -1;
        }
        else
        {
            Small.AddScaled(target, 1 / Small.Norm(at.Gradients[row - (2 * n) + 1]), at.Gradients[row - (2 * n) + 1]);
        }
    }

    /// <summary>Solves [B N; Nᵀ 0] x = [right; 0] for the active normals N.</summary>
    private void SolveSystem(double[] hessian, double scale, Sample at, double[] right)
    {
        int size = n + active.Count;
        var matrix = system.AsSpan(0, size * size);
        matrix.Clear();
        for (int i = 0; i < size; i++)
        {
            if (i < n)
            {
                Small.AddScaled(matrix.Slice(i * size, n), 1 / scale, hessian.AsSpan(i * n, n));
                solution[i] = right[i];
                continue;
            }

            Normal(at, active[i - n], matrix.Slice(i * size, n));
            solution[i] = 0;
            for (int j = 0; j < n; j++)
            {
                matrix[(j * size) + i] = matrix[(i * size) + j];
            }
        }

        Small.Solve(matrix, solution.AsSpan(0, size));
    }
}
