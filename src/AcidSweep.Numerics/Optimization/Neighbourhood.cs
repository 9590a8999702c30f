using MathNet.Numerics.LinearAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Looks around a point where a descent has stopped, along every direction that the binding constraints leave free. A zero
/// gradient may be a saddle, an inflection or a slope that only flattens out, and a quasi-Newton matrix may be too stiff.
/// </summary>
internal sealed class Neighbourhood(IProblem problem, Sample here, double[] multipliers, Sample start)
{
    private const double Probe = 1e-4;
    private readonly double[] gradient = here.LagrangianGradient(multipliers);
    private readonly double level = here.Lagrangian(multipliers);

    /// <summary>A better point nearby, if one was found.</summary>
    public Sample? Better { get; private set; }

    /// <summary>The curvature that was measured, made positive, for the descent to go on with.</summary>
    public double[]? Hessian { get; private set; }

    /// <summary>Whether the gradient presses a coordinate against one of its bounds.</summary>
    public static bool Pressed(IProblem problem, Sample at, double[] gradient, int i) =>
        (at.At[i] == problem.Lower[i] && gradient[i] > 0) || (at.At[i] == problem.Upper[i] && gradient[i] < 0);

    /// <summary>The verdict, or null if the descent should go on. While <paramref name="patient"/>, it also does so for a gain lost in the noise.</summary>
    public Verdict? Judge(bool patient)
    {
        var free = FreeDirections();
        int count = free.Count;
        if (!Balanced(free))
        {
            return null;
        }

        if (count == 0)
        {
            return Verdict.Optimal;
        }

        var curvature = new double[count, count];
        for (int k = 0; k < count; k++)
        {
            Sample ahead = Try(Probe, free[k]) ?? here,
                behind = Try(-Probe, free[k]) ?? here;
            double[] forward = ahead.LagrangianGradient(multipliers),
                backward = behind.LagrangianGradient(multipliers);
            double span = Small.Dot(free[k], ahead.At) - Small.Dot(free[k], behind.At);
            for (int j = 0; j < count && span > 0; j++)
            {
                double half = (Small.Dot(free[j], forward) - Small.Dot(free[j], backward)) / (2 * span);
                curvature[j, k] += half;
                curvature[k, j] += half;
            }
        }

        var (bends, axes) = count == 1 ? ([curvature[0, 0]], free) : Diagonalize(curvature, free);
        double stiffest = Small.Norm(bends),
            travel = Small.Norm(Small.Sum(here.At, -1, start.At));
        double flat = Math.Max(
            1e-7 * stiffest,
            (1e-4 * Math.Abs(here.Objective - start.Objective) / (1 + (travel * travel))) + (1e3 * here.Noise)
        );
        double gain = 0,
            distance = 0;
        for (int k = 0; k < count && Better is null; k++)
        {
            double slope = Small.Dot(axes[k], gradient),
                move = slope == 0 ? 0 : Math.Min(Math.Abs(slope / bends[k]), 1);
            (gain, distance) = (
                gain + (Math.Abs(slope) * move / 2),
                bends[k] > flat ? Math.Max(distance, move) : distance
            );
            foreach (double length in bends[k] <= flat ? (ReadOnlySpan<double>)[0.3, -0.3, 0.01, -0.01] : [])
            {
                FollowValley(Try(length, axes[k]), bends, axes, flat);
            }

            if (Better is null && bends[k] <= flat && LevelsOff(axes[k]))
            {
                return Verdict.Unbounded;
            }
        }

        // At a start that was stationary already, there is no scale to call any curvature large by.
        if (Better is null && (travel == 0 || Array.Exists(bends, bend => bend <= flat)))
        {
            Explore([.. axes.Where((_, k) => travel == 0 || bends[k] <= flat)]);
        }

        double size = Math.Abs(here.Objective) + Math.Abs(here.Objective - start.Objective) + (1e-3 * stiffest);
        if (Better is null && gain <= here.Noise + (1e-11 * size) && (distance <= 2e-7 || !patient))
        {
            return Verdict.Optimal;
        }

        if (Better is null && stiffest > 0)
        {
            Hessian = Small.Identity(gradient.Length, stiffest);
            for (int k = 0; k < count; k++)
            {
                Small.AddOuter(Hessian, Math.Max(Math.Abs(bends[k]), 1e-9 * stiffest) - stiffest, axes[k]);
            }
        }

        return null;
    }

    private static (double[] Bends, List<double[]> Axes) Diagonalize(double[,] curvature, List<double[]> free)
    {
        var modes = Matrix<double>.Build.DenseOfArray(curvature).Evd(Symmetricity.Symmetric);
        return (
            [.. modes.EigenValues.Select(value => value.Real)],
            [.. (Matrix<double>.Build.DenseOfColumnArrays(free) * modes.EigenVectors).ToColumnArrays()]
        );
    }

    /// <summary>Whether the binding constraints hold the part of the gradient that is not free. At a cusp they cannot.</summary>
    private bool Balanced(List<double[]> free)
    {
        if (multipliers.Length == 0)
        {
            return true;
        }

        double[] rest =
        [
            .. gradient.Select(
                (slope, i) => problem.Lower[i] == problem.Upper[i] || Pressed(problem, here, gradient, i) ? 0 : slope
            ),
        ];
        free.ForEach(direction => Small.AddScaled(rest, -Small.Dot(rest, direction), direction));
        return Small.Norm(rest) <= (1e-3 * Small.Norm(here.Gradients[0])) + (1e-9 * Small.Norm(start.Gradients[0]));
    }

    /// <summary>A flat valley may curve away from a straight probe, so the probe is taken down its stiff sides.</summary>
    private void FollowValley(Sample? probe, double[] bends, List<double[]> axes, double flat)
    {
        if (probe is not null && Better is null && Array.Exists(bends, bend => bend > flat))
        {
            double[] slope = probe.LagrangianGradient(multipliers),
                move = Small.Sum(probe.At, -1, here.At);
            for (int k = 0; k < bends.Length; k++)
            {
                Small.AddScaled(move, bends[k] > flat ? -Small.Dot(slope, axes[k]) / bends[k] : 0, axes[k]);
            }

            Try(Small.Norm(move), Small.Sum(new double[move.Length], 1 / Small.Norm(move), move));
        }
    }

    /// <summary>
    /// Second derivatives say nothing of flat directions. Their combinations are tried for saddles of higher order, and where
    /// the slope is exactly zero, as in a tail that has underflowed, points far along them are too.
    /// </summary>
    private void Explore(double[][] flat)
    {
        var random = new RandomStream(0);
        for (int trial = 0; trial < 24 && flat.Length > 1 && Better is null; trial++)
        {
            var direction = new double[gradient.Length];
            Array.ForEach(flat, axis =>
                Small.AddScaled(
                    direction,
                    Math.CopySign(0.5 + random.Uniform(), random.Uniform() - 0.5) / Math.Sqrt(flat.Length),
                    axis
                )
            );
            Try(trial % 2 == 0 ? 0.2 : 0.02, direction);
        }

        for (int trial = 0; trial < 128 && Small.Norm(gradient) < 1e-150 && (trial > 0 || Better is null); trial++)
        {
            var direction = new double[gradient.Length];
            Array.ForEach(flat, axis => Small.AddScaled(direction, (2 * random.Uniform()) - 1, axis));
            Try(Math.Pow(2, trial / 16), direction);
        }
    }

    /// <summary>Whether the descent has drifted far towards an end that no bound closes, and it gets no worse further on.</summary>
    private bool LevelsOff(double[] axis)
    {
        for (int i = 0; i < axis.Length; i++)
        {
            double travelled = here.At[i] - start.At[i];
            if (
                Math.Abs(travelled) > 6
                && Math.Abs(axis[i]) > 0.1
                && gradient[i] != 0
                && double.IsInfinity((travelled > 0 ? problem.Upper : problem.Lower)[i])
            )
            {
                var beyond = problem.Evaluate(Descent.Move(problem, here.At, Math.Sign(axis[i]) * travelled / 3, axis));
                return beyond is null
                    || beyond.Lagrangian(multipliers)
                        <= level + (10 * here.Noise) + (1e-9 * Math.Abs(here.Objective - start.Objective));
            }
        }

        return false;
    }

    /// <summary>Evaluates a neighbour, and keeps it if it is clearly the best so far and breaks no constraint that was slack.</summary>
    private Sample? Try(double length, double[] direction)
    {
        double[] at = Descent.Move(problem, here.At, length, direction);
        if (
            !double.IsFinite(Small.Norm(at))
            || at.AsSpan().SequenceEqual(here.At)
            || problem.Evaluate(at) is not { } sample
        )
        {
            return null;
        }

        bool allowed = sample.Violation <= Math.Min(10 * length * length, 1);
        for (int i = 0; i < multipliers.Length; i++)
        {
            allowed &= multipliers[i] > 0 || sample.Values[i + 1] >= Math.Min(here.Values[i + 1], 0);
        }

        Better =
            allowed && sample.Lagrangian(multipliers) < (Better?.Lagrangian(multipliers) ?? level - (4 * here.Noise))
                ? sample
                : Better;
        return sample;
    }

    /// <summary>An orthonormal basis of the directions along which every binding constraint stays put.</summary>
    private List<double[]> FreeDirections()
    {
        List<double[]> basis = [];
        int n = gradient.Length;
        for (int i = 0; i < n; i++)
        {
            if (problem.Lower[i] == problem.Upper[i] || Pressed(problem, here, gradient, i))
            {
                Add(Unit(i));
            }
        }

        for (int i = 0; i < multipliers.Length; i++)
        {
            if (multipliers[i] > 0 && here.Values[i + 1] <= 1e-8 * Small.Norm(here.Gradients[i + 1]))
            {
                Add(Small.Sum(new double[n], 1 / Small.Norm(here.Gradients[i + 1]), here.Gradients[i + 1]));
            }
        }

        int bound = basis.Count;
        for (int i = 0; i < n && basis.Count < n; i++)
        {
            Add(Unit(i));
        }

        return basis[bound..];

        double[] Unit(int i)
        {
            var unit = new double[n];
            unit[i] = 1;
            return unit;
        }

        void Add(double[] vector)
        {
            foreach (double[] other in basis)
            {
                Small.AddScaled(vector, -Small.Dot(vector, other), other);
            }

            if (Math.Sqrt(Small.Dot(vector, vector)) is > 1e-7 and var length)
            {
                Small.AddScaled(vector, (1 / length) - 1, vector);
                basis.Add(vector);
            }
        }
    }
}
