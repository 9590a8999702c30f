using System.Numerics.Tensors;

namespace AcidSweep.Numerics;

/// <summary>
/// The fixed vector x = Kx, with sum 1, of a linear map K that keeps the sum. With u the uniform vector it solves
/// (I − K + u·1ᵀ)x = u, by restarted GMRES (Saad and Schultz, 1986). That needs only products with K, where repeated
/// squaring takes n³ time and n² memory, and it copes with eigenvalues near 1, where repeated products stall.
/// </summary>
internal static class FixedPoint
{
    /// <summary>The Krylov vectors before a restart. It limits the memory, and the work of orthogonalizing.</summary>
    private const int RestartLength = 200;

    /// <summary>A system that needs more restarts is taken to have stagnated.</summary>
    private const int MaxCycles = 20;

    /// <summary>A cycle ends when its own estimate of the residual's norm is this small.</summary>
    private const double CycleTolerance = 1e-12;

    /// <summary>The true residual is allowed more, since the estimate does not see rounding.</summary>
    private const double Tolerance = 10 * CycleTolerance;

    /// <summary>Returns the fixed vector, or null if the iteration does not converge.</summary>
    /// <param name="size">The length of the vector.</param>
    /// <param name="map">Adds K times its first argument to its second.</param>
    /// <param name="stop">Checked before every Krylov vector.</param>
    public static double[]? Find(int size, Action<double[], double[]> map, CancellationToken stop)
    {
        double uniform = 1.0 / size;
        var x = new double[size];
        Array.Fill(x, uniform);
        for (int cycle = 0; cycle < MaxCycles; cycle++)
        {
            double[] residual = ApplySystem(map, x);
            TensorPrimitives.Subtract(uniform, residual, residual);
            double norm = TensorPrimitives.Norm<double>(residual);
            if (norm <= Tolerance)
            {
                return x;
            }

            var space = new KrylovSpace(residual, norm);
            while (space.Dimension < RestartLength && space.ResidualNorm > CycleTolerance)
            {
                stop.ThrowIfCancellationRequested();
                space.Extend(ApplySystem(map, space.NewestVector));
            }

            space.AddCorrectionTo(x);
        }

        return null;
    }

    /// <summary>(I − K + u·1ᵀ) times a vector.</summary>
    private static double[] ApplySystem(Action<double[], double[]> map, double[] vector)
    {
        var image = new double[vector.Length];
        map(vector, image);
        TensorPrimitives.Subtract(vector, image, image);
        TensorPrimitives.Add(image, TensorPrimitives.Sum<double>(vector) / vector.Length, image);
        return image;
    }

    /// <summary>
    /// One cycle of GMRES: an orthonormal basis from Arnoldi's process, and the least-squares problem for the
    /// correction in it, which Givens rotations keep triangular.
    /// </summary>
    private sealed class KrylovSpace
    {
        private readonly List<double[]> basis = [];
        private readonly List<double[]> triangleColumns = [];
        private readonly List<(double Cos, double Sin)> rotations = [];
        private readonly List<double> rightSide = [];

        /// <summary>Starts from a residual, whose array it takes over.</summary>
        public KrylovSpace(double[] residual, double norm)
        {
            TensorPrimitives.Divide(residual, norm, residual);
            basis.Add(residual);
            rightSide.Add(norm);
        }

        public int Dimension => triangleColumns.Count;

        public double[] NewestVector => basis[^1];

        /// <summary>The norm of the residual that the best correction would leave.</summary>
        public double ResidualNorm => Math.Abs(rightSide[^1]);

        /// <summary>Takes in the image of <see cref="NewestVector"/>, whose array it takes over.</summary>
        public void Extend(double[] image) => Triangularize(Orthonormalize(image));

        /// <summary>
        /// Solves the triangle by back substitution. That uses up the right side, so it ends the cycle.
        /// </summary>
        public void AddCorrectionTo(double[] x)
        {
            for (int k = Dimension - 1; k >= 0; k--)
            {
                double[] column = triangleColumns[k];
                double weight = rightSide[k] / column[k];
                TensorPrimitives.MultiplyAdd(basis[k], weight, x, x);
                for (int j = 0; j < k; j++)
                {
                    rightSide[j] -= weight * column[j];
                }
            }
        }

        /// <summary>
        /// Adds a vector to the basis by modified Gram-Schmidt, and returns its column of the Hessenberg matrix.
        /// </summary>
        private double[] Orthonormalize(double[] vector)
        {
            var column = new double[basis.Count + 1];
            for (int j = 0; j < basis.Count; j++)
            {
                column[j] = TensorPrimitives.Dot<double>(vector, basis[j]);
                TensorPrimitives.MultiplyAdd(basis[j], -column[j], vector, vector);
            }

            column[^1] = TensorPrimitives.Norm<double>(vector);
            TensorPrimitives.Divide(vector, column[^1], vector);
            basis.Add(vector);
            return column;
        }

        /// <summary>Applies the earlier rotations to a new column, and then one that clears its last entry.</summary>
        private void Triangularize(double[] column)
        {
            int k = Dimension;
            for (int j = 0; j < k; j++)
            {
                var earlier = rotations[j];
                double upper = column[j];
                double lower = column[j + 1];
                column[j] = (earlier.Cos * upper) + (earlier.Sin * lower);
                column[j + 1] = (earlier.Cos * lower) - (earlier.Sin * upper);
            }

            double length = double.Hypot(column[k], column[k + 1]);
            double cos = column[k] / length;
            double sin = column[k + 1] / length;
            rotations.Add((cos, sin));
            column[k] = length;
            triangleColumns.Add(column);
            rightSide.Add(-sin * rightSide[k]);
            rightSide[k] *= cos;
        }
    }
}
