using MathNet.Numerics.LinearAlgebra;
using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// The shape of a trust region: a linear map of volume 1 from local coordinates to steps. It follows the model's
/// curvature, so that a narrow valley comes to look like a round bowl.
/// </summary>
internal sealed class RegionFrame(int dimension)
{
    /// <summary>One model may be wrong, so it stretches no direction by more than this.</summary>
    private const double GreatestStretch = 1.2;

    /// <summary>The power of the curvatures that one model corrects. A half would make them all equal.</summary>
    private const double LearningRate = 0.1;

    /// <summary>Beyond this ratio of lengths, rounding the points would spoil the short directions.</summary>
    private const double GreatestCondition = 1e6;

    /// <summary>Its columns are the steps of the local unit vectors.</summary>
    public Matrix<double> Basis { get; private set; } = Matrix<double>.Build.DenseIdentity(dimension);

    public Matrix<double> Inverse { get; private set; } = Matrix<double>.Build.DenseIdentity(dimension);

    /// <summary>About the longest step of local length 1.</summary>
    public double Reach => Basis.RowNorms(2).Maximum();

    public double[] ToStep(double[] local, double radius) => Scaled(radius, Apply(Basis, local));

    public double[] ToLocal(double[] step, double radius) => Scaled(1 / radius, Apply(Inverse, step));

    /// <summary>Moves towards the shape in which a Hessian, given in local coordinates, is round.</summary>
    /// <param name="hessian">The Hessian.</param>
    /// <param name="negligible">A curvature that does not matter against the slope.</param>
    public void Follow(Matrix<double> hessian, double negligible)
    {
        var (curvatures, axes) = Diagonalize(hessian.ToRowMajorArray(), dimension);
        double[] logs = [.. curvatures.Select(curvature => Math.Log(Math.Abs(curvature) + negligible))];
        double mean = logs.Average();
        if (!double.IsFinite(mean))
        {
            return;
        }

        double limit = Math.Log(GreatestStretch);
        double[] changes = [.. logs.Select(log => Math.Clamp(LearningRate * (mean - log), -limit, limit))];
        double[] stretches = [.. changes.Select(change => Math.Exp(change - changes.Average()))];
        var rotation = Matrix<double>.Build.DenseOfColumnArrays(axes);
        var basis = Basis * rotation.MapIndexed((_, k, entry) => entry * stretches[k]);
        var inverse = rotation.MapIndexed((_, k, entry) => entry / stretches[k]).TransposeThisAndMultiply(Inverse);
        if (basis.FrobeniusNorm() * inverse.FrobeniusNorm() < GreatestCondition)
        {
            Basis = basis;
            Inverse = inverse;
        }
    }

    private static double[] Apply(Matrix<double> matrix, double[] vector)
    {
        var product = new double[vector.Length];
        double[] byColumns = matrix.AsColumnMajorArray();
        for (int column = 0; column < vector.Length; column++)
        {
            AddScaled(product, vector[column], byColumns.AsSpan(column * vector.Length));
        }

        return product;
    }
}
