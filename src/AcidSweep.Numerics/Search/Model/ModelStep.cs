using MathNet.Numerics.LinearAlgebra;
using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>The linear inequality value + gradient·s ≥ 0.</summary>
internal readonly record struct HalfSpace(double Value, double[] Gradient);

/// <summary>
/// Minimizes a quadratic within a ball and some half-spaces. As in a <see cref="TrustRegion"/>, the Hessian gets the
/// least damping that makes it positive definite and the step short enough.
/// </summary>
internal sealed class ModelStep
{
    private const int Bisections = 10;

    /// <summary>The range of the damping, over the size of the model.</summary>
    private const double LeastDamping = 1e-9;
    private const double GreatestDamping = 10;

    /// <summary>A slope of this share of a negative curvature leads off a saddle, where there is none.</summary>
    private const double SlopeOffSaddle = 1e-6;

    /// <summary>Meeting the half-spaces may take this share of the radius. The rest is for the objective.</summary>
    private const double RepairShare = 0.8;

    /// <summary>By this share of its slope a half-space may be missed, so that the two of an equation agree.</summary>
    private const double Allowance = 1e-10;

    private readonly double[] curvatures;
    private readonly double[] slopes;
    private readonly double[][] axes;
    private readonly double size;

    public ModelStep(double[] gradient, Matrix<double> hessian)
    {
        (double[] eigenvalues, axes) = Diagonalize(hessian.ToRowMajorArray(), gradient.Length);
        double lowest = Math.Min(eigenvalues.Min(), 0);
        curvatures = [.. eigenvalues.Select(eigenvalue => eigenvalue - lowest)];
        slopes = AlongAxes(gradient);
        int steepest = Array.IndexOf(eigenvalues, lowest);
        if (lowest < 0)
        {
            slopes[steepest] += Math.CopySign(SlopeOffSaddle * lowest, slopes[steepest]);
        }

        double variation = EuclideanNorm(slopes) + curvatures.Max();
        size = variation > 0 ? variation : 1;
    }

    /// <summary>The step, with a multiplier for each half-space.</summary>
    public QuadraticSolution Within(double radius, IReadOnlyList<HalfSpace> limits)
    {
        HalfSpace[] turned = [.. limits.Select(limit => limit with { Gradient = AlongAxes(limit.Gradient) })];
        var best = Damp(radius, []);
        if (!turned.All(limit => limit.Value + Dot(limit.Gradient, best.Step) >= 0))
        {
            best = Damp(radius, Relax(turned, radius));
        }

        var step = new double[axes.Length];
        for (int k = 0; k < axes.Length; k++)
        {
            AddScaled(step, best.Step[k], axes[k]);
        }

        return new(step, best.Multipliers.Length == 0 ? new double[limits.Count] : best.Multipliers);
    }

    private static QuadraticSolution? Solve(double[] gradient, double[] diagonal, HalfSpace[] limits)
    {
        int n = gradient.Length;
        if (limits.Length == 0)
        {
            return new([.. gradient.Select((slope, k) => -slope / diagonal[k])], []);
        }

        double[] values = [0, .. limits.Select(limit => limit.Value)];
        var origin = new Sample(new double[n], values, [gradient, .. limits.Select(limit => limit.Gradient)], Noise: 0)
        {
            ConstraintTolerances = [.. limits.Select(limit => Allowance * InfinityNorm(limit.Gradient))],
        };
        double[] lower = [.. gradient.Select(_ => double.NegativeInfinity)];
        var program = new QuadraticProgram(lower, Scaled(-1, lower), limits.Length);
        return program.SolveByActiveSet(
            Matrix<double>.Build.DenseOfDiagonalArray(diagonal).ToRowMajorArray(),
            origin,
            values
        );
    }

    private double[] AlongAxes(double[] vector) => [.. axes.Select(axis => Dot(axis, vector))];

    /// <summary>Asks of the broken half-spaces only as much as a step within the radius can give.</summary>
    private HalfSpace[] Relax(HalfSpace[] limits, double radius)
    {
        double[] ones = [.. axes.Select(_ => 1.0)];
        double length = Solve(new double[axes.Length], ones, limits) is { } repair
            ? EuclideanNorm(repair.Step)
            : double.PositiveInfinity;
        double share = length <= RepairShare * radius ? 1 : RepairShare * radius / length;
        return [.. limits.Select(limit => limit.Value < 0 ? limit with { Value = share * limit.Value } : limit)];
    }

    private QuadraticSolution Damp(double radius, HalfSpace[] limits)
    {
        double tooLittle = LeastDamping * size;
        if (Fitting(tooLittle) is { } undamped)
        {
            return undamped;
        }

        double enough = GreatestDamping * size / Math.Min(radius, 1);
        var best = Fitting(enough) ?? new(new double[axes.Length], []);
        for (int bisection = 0; bisection < Bisections; bisection++)
        {
            double middle = Math.Sqrt(tooLittle) * Math.Sqrt(enough);
            if (Fitting(middle) is { } fitting)
            {
                enough = middle;
                best = fitting;
            }
            else
            {
                tooLittle = middle;
            }
        }

        return best;

        QuadraticSolution? Fitting(double damping)
        {
            var solution = Solve(slopes, [.. curvatures.Select(curvature => curvature + damping)], limits);
            return solution is { } found && EuclideanNorm(found.Step) <= radius ? found : null;
        }
    }
}
