using MathNet.Numerics.LinearAlgebra;
using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>The function value + gradient·s + ½·sᵀ·hessian·s.</summary>
internal sealed record Quadratic(double Value, double[] Gradient, Matrix<double> Hessian)
{
    /// <summary>The variance of the terms of third order at one radius, over that of the Hessian's change.</summary>
    private const double ThirdOrderShare = 1e-4;

    /// <summary>Added to the diagonal of the conditions, where rounding would leave it zero.</summary>
    private const double Regularization = 1e-13;

    /// <summary>About how much it changes over a step of length 1.</summary>
    public double Variation => EuclideanNorm(Gradient) + (Hessian.FrobeniusNorm() / Math.Sqrt(Gradient.Length) / 2);

    public static Quadratic Constant(double value, int dimension) =>
        new(value, new double[dimension], Matrix<double>.Build.Dense(dimension, dimension));

    public double At(double[] step) => Value + Dot(Gradient, step) + Bend(step);

    /// <summary>What the curvature adds over a step.</summary>
    public double Bend(double[] step) => QuadraticForm(Hessian.AsColumnMajorArray(), step, step) / 2;

    /// <summary>As a constraint with a known value at the origin: the plane that is right at a step's end.</summary>
    public HalfSpace PlaneAfter(double[] step, double atOrigin) => new(atOrigin + Bend(step), Gradient);

    /// <summary>
    /// Fits a quadratic to each function, changing its earlier Hessian as little as the values allow. See M. J. D.
    /// Powell, "Least Frobenius norm updating of quadratic models that satisfy interpolation conditions" (2004). The
    /// conditions are relaxed by what terms of third order and noise may add. So far points count for little, and no
    /// set of points makes the system singular. The result is null if the values overflow.
    /// </summary>
    /// <param name="points">In coordinates in which the trust region is the unit ball.</param>
    /// <param name="values">The functions at each point. The first point is the origin.</param>
    /// <param name="earlier">Each function's Hessian so far.</param>
    /// <param name="noise">The noise of a value, over the change of the Hessian that is to be expected.</param>
    /// <param name="workspace">Scratch memory.</param>
    public static Quadratic[]? Fit(
        double[][] points,
        double[][] values,
        Matrix<double>[] earlier,
        double noise,
        Workspace workspace
    )
    {
        workspace.Mark = 0;
        double[] weights = [.. points.Select(point => 1 / Math.Max(1, Dot(point, point)))];
        var system = new DenseLu(points.Length + 1 + points[0].Length, workspace);
        FillConditions(system, points, weights, noise);
        system.Factor();

        var models = new Quadratic[earlier.Length];
        for (int j = 0; j < models.Length; j++)
        {
            var prior = new Quadratic(values[0][j], new double[points[0].Length], earlier[j]);
            var solution = new double[points.Length + 1 + points[0].Length];
            for (int i = 0; i < points.Length; i++)
            {
                solution[i] = weights[i] * (values[i][j] - prior.At(points[i]));
            }

            system.Solve(solution);
            if (!double.IsFinite(Dot(solution, solution)))
            {
                return null;
            }

            var hessian = earlier[j].Clone();
            for (int i = 0; i < points.Length; i++)
            {
                AddOuterProduct(hessian.AsColumnMajorArray(), weights[i] * solution[i], points[i]);
            }

            models[j] = new(prior.Value + solution[points.Length], solution[(points.Length + 1)..], hessian);
        }

        return models;
    }

    /// <summary>
    /// The unknowns are a multiplier for each point, the value and the gradient. The weights keep far points from
    /// swamping the rounding of near ones.
    /// </summary>
    private static void FillConditions(DenseLu system, double[][] points, double[] weights, double noise)
    {
        int count = points.Length;
        for (int i = 0; i < count; i++)
        {
            var row = system.RowToFill(i);
            for (int k = 0; k < count; k++)
            {
                double product = Dot(points[i], points[k]);
                row[k] = weights[i] * weights[k] * product * product / 2;
            }

            double slack = (ThirdOrderShare * Math.Pow(Dot(points[i], points[i]), 3)) + (noise * noise);
            row[i] += (weights[i] * weights[i] * slack) + Regularization;
            row[count] = weights[i];
            Scaled(weights[i], points[i]).CopyTo(row[(count + 1)..]);
        }

        for (int term = 0; term <= points[0].Length; term++)
        {
            var row = system.RowToFill(count + term);
            row.Clear();
            for (int i = 0; i < count; i++)
            {
                row[i] = weights[i] * (term == 0 ? 1 : points[i][term - 1]);
            }

            row[count + term] = -Regularization;
        }
    }
}
