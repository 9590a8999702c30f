using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// The directions along which every binding bound and constraint stays put, to first order. They are found by modified
/// Gram–Schmidt: what is left of the coordinate axes once the binding normals have been projected out.
/// </summary>
internal static class FreeDirections
{
    /// <summary>A constraint with a multiplier binds within this distance, the length of a negligible step.</summary>
    private const double BindingDistance = 1e-8;

    /// <summary>If less than this is left of a unit vector, the rest is rounding and not a new direction.</summary>
    private const double IndependenceTolerance = 1e-7;

    /// <summary>An orthonormal basis of them at a point, where the Lagrangian has this gradient.</summary>
    public static List<double[]> Find(IProblem problem, Sample point, double[] gradient, double[] multipliers)
    {
        int dimension = gradient.Length;
        List<double[]> basis = [];
        for (int i = 0; i < dimension; i++)
        {
            if (IsHeldByBounds(problem, point, gradient, i))
            {
                Extend(basis, Axis(i, dimension));
            }
        }

        for (int i = 0; i < multipliers.Length; i++)
        {
            double slope = InfinityNorm(point.ConstraintGradient(i));
            bool binds = multipliers[i] > 0 && point.Constraint(i) <= BindingDistance * slope;
            if (binds)
            {
                Extend(basis, Scaled(1 / slope, point.ConstraintGradient(i)));
            }
        }

        int normalCount = basis.Count;
        for (int i = 0; i < dimension; i++)
        {
            if (basis.Count < dimension)
            {
                Extend(basis, Axis(i, dimension));
            }
        }

        basis.RemoveRange(0, normalCount);
        return basis;
    }

    /// <summary>Whether a coordinate's bounds coincide, or the gradient presses it against one.</summary>
    public static bool IsHeldByBounds(IProblem problem, Sample point, double[] gradient, int i) =>
        problem.Lower[i] == problem.Upper[i] || point.IsPressed(problem, gradient, i);

    /// <summary>Removes from a vector its parts along orthonormal directions.</summary>
    public static void ProjectOut(double[] vector, List<double[]> directions)
    {
        foreach (double[] direction in directions)
        {
            AddScaled(vector, -Dot(vector, direction), direction);
        }
    }

    private static double[] Axis(int i, int dimension)
    {
        var axis = new double[dimension];
        axis[i] = 1;
        return axis;
    }

    /// <summary>Adds what is new in a vector to an orthonormal basis. The vector is overwritten.</summary>
    private static void Extend(List<double[]> basis, double[] vector)
    {
        ProjectOut(vector, basis);
        double length = Math.Sqrt(Dot(vector, vector));
        if (length > IndependenceTolerance)
        {
            // v + (1/|v| − 1)·v is v/|v|.
            AddScaled(vector, (1 / length) - 1, vector);
            basis.Add(vector);
        }
    }
}
