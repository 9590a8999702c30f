using static System.Numerics.Tensors.TensorPrimitives;

namespace AcidSweep.Numerics;

/// <summary>
/// The fixed vector of a linear map that keeps the sum, by restarted GMRES on (I − K + u·1ᵀ)x = u. The paper squares K,
/// which takes n³ time and n² memory; this needs only products with it, and copes with slow mixing as well.
/// </summary>
internal static class FixedPoint
{
    private const int Restart = 200;
    private const int Cycles = 20;
    private const double Accuracy = 1e-12;

    /// <summary>Finds x = Kx with sum 1. <paramref name="map"/> adds K times its first argument to its second.</summary>
    public static double[] Solve(int size, Action<double[], double[]> map, CancellationToken stop)
    {
        var x = new double[size];
        x.AsSpan().Fill(1.0 / size);
        for (int cycle = 0; cycle < Cycles; cycle++)
        {
            double[] residual = Apply(x);
            Subtract(1.0 / size, residual, residual);
            double norm = Norm<double>(residual);
            if (norm <= 10 * Accuracy)
            {
                return x;
            }

            Divide(residual, norm, residual);
            List<double[]> basis = [residual],
                triangle = [];
            List<(double Cos, double Sin)> rotations = [];
            List<double> right = [norm];
            for (int k = 0; k < Restart && Math.Abs(right[k]) > Accuracy; k++)
            {
                stop.ThrowIfCancellationRequested();
                double[] next = Apply(basis[k]),
                    column = new double[k + 2];
                for (int j = 0; j <= k; j++)
                {
                    column[j] = Dot<double>(next, basis[j]);
                    MultiplyAdd(basis[j], -column[j], next, next);
                }

                Divide(next, column[k + 1] = Norm<double>(next), next);
                basis.Add(next);
                foreach (var (j, (cos, sin)) in rotations.Index())
                {
                    (column[j], column[j + 1]) = (
                        (cos * column[j]) + (sin * column[j + 1]),
                        (cos * column[j + 1]) - (sin * column[j])
                    );
                }

                double length = double.Hypot(column[k], column[k + 1]);
                rotations.Add((column[k] / length, column[k + 1] / length));
                column[k] = length;
                triangle.Add(column);
                right.Add(-rotations[k].Sin * right[k]);
                right[k] *= rotations[k].Cos;
            }

            for (int k = triangle.Count - 1; k >= 0; k--)
            {
                double weight = right[k] / triangle[k][k];
                MultiplyAdd(basis[k], weight, x, x);
                for (int j = 0; j < k; j++)
                {
                    right[j] -= weight * triangle[k][j];
                }
            }
        }

        throw new WorkLimitException(
            $"no stationary law was found on {size} cells; the process mixes too slowly for this resolution"
        );

        double[] Apply(double[] vector)
        {
            var image = new double[size];
            map(vector, image);
            Subtract(vector, image, image);
            Add(image, Sum<double>(vector) / size, image);
            return image;
        }
    }
}
