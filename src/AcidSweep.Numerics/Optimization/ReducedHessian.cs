using MathNet.Numerics.LinearAlgebra;
using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>The Lagrangian's Hessian within the free directions, as measured, in its principal axes.</summary>
/// <param name="Eigenvalues">The curvature along each axis.</param>
/// <param name="Eigenvectors">The axes, as unit vectors in the problem's coordinates.</param>
internal readonly record struct ReducedHessian(double[] Eigenvalues, List<double[]> Eigenvectors)
{
    /// <summary>Central differences over this step err by about its square, and stay well above rounding.</summary>
    private const double DifferenceStep = 1e-4;

    /// <summary>
    /// The least eigenvalue that a descent is given, over the largest, so that it can solve for steps.
    /// </summary>
    private const double LeastEigenvalueShare = 1e-9;

    /// <summary>The largest magnitude of an eigenvalue.</summary>
    public double SpectralRadius => InfinityNorm(Eigenvalues);

    /// <summary>Takes differences of the gradient: central where both neighbours exist, else one-sided.</summary>
    public static ReducedHessian Measure(Neighbourhood neighbourhood, List<double[]> free, double[] multipliers)
    {
        int count = free.Count;
        var matrix = new double[count * count];
        for (int k = 0; k < count; k++)
        {
            var ahead = neighbourhood.Probe(DifferenceStep, free[k]) ?? neighbourhood.Centre;
            var behind = neighbourhood.Probe(-DifferenceStep, free[k]) ?? neighbourhood.Centre;
            double distance = Dot(free[k], ahead.At) - Dot(free[k], behind.At);
            if (distance > 0)
            {
                double[] gradientAhead = ahead.LagrangianGradient(multipliers);
                double[] gradientBehind = behind.LagrangianGradient(multipliers);
                for (int j = 0; j < count; j++)
                {
                    // Each mixed derivative is measured twice, and taking the mean makes the matrix symmetric.
                    double half = (Dot(free[j], gradientAhead) - Dot(free[j], gradientBehind)) / (2 * distance);
                    matrix[(j * count) + k] += half;
                    matrix[(k * count) + j] += half;
                }
            }
        }

        return count == 1 ? new ReducedHessian(matrix, free) : Diagonalize(matrix, free);
    }

    /// <summary>
    /// A positive definite matrix over all coordinates, by rows. It has the magnitudes of these eigenvalues, and the
    /// largest of them in the directions that are not free.
    /// </summary>
    public double[] ToPositiveDefinite()
    {
        int dimension = Eigenvectors[0].Length;
        double largest = SpectralRadius;
        var matrix = new double[dimension * dimension];
        SetScaledIdentity(matrix, dimension, largest);
        for (int k = 0; k < Eigenvalues.Length; k++)
        {
            double eigenvalue = Math.Max(Math.Abs(Eigenvalues[k]), LeastEigenvalueShare * largest);
            AddOuterProduct(matrix, eigenvalue - largest, Eigenvectors[k]);
        }

        return matrix;
    }

    private static ReducedHessian Diagonalize(double[] matrix, List<double[]> free)
    {
        var decomposition = Matrix<double>.Build.Dense(free.Count, free.Count, matrix).Evd(Symmetricity.Symmetric);
        double[] eigenvalues = [.. decomposition.EigenValues.Select(value => value.Real)];
        var eigenvectors = Matrix<double>.Build.DenseOfColumnArrays(free) * decomposition.EigenVectors;
        return new ReducedHessian(eigenvalues, [.. eigenvectors.ToColumnArrays()]);
    }
}
