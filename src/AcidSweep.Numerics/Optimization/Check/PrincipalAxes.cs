using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>What second derivatives say of an axis.</summary>
internal enum AxisKind
{
    /// <summary>It clearly curves up.</summary>
    Stiff,

    /// <summary>It is a single free direction, whose curvature comes to nothing over a large step.</summary>
    Weak,

    /// <summary>Curvatures cancel along it, as on the floor of a valley.</summary>
    Flat,

    /// <summary>It clearly curves down.</summary>
    Concave,
}

/// <summary>One direction of <see cref="PrincipalAxes"/>.</summary>
/// <param name="Direction">Its largest entry has the magnitude 1.</param>
/// <param name="Slope">The Lagrangian's first derivative along it.</param>
/// <param name="Curvature">Its second derivative.</param>
/// <param name="Kind">How it curves.</param>
internal readonly record struct PrincipalAxis(double[] Direction, double Slope, double Curvature, AxisKind Kind)
{
    public bool IsStiff => Kind == AxisKind.Stiff;

    /// <summary>
    /// Whether it may be a valley's floor. One that seems to curve down often is, if nothing lower is found.
    /// </summary>
    public bool MayBeValley => Kind is AxisKind.Flat or AxisKind.Concave;

    /// <summary>The move to the lowest point of a stiff axis.</summary>
    public double NewtonLength => -Slope / Curvature;

    /// <summary>
    /// Newton's step along the stiff ones of some axes, from a point where the Lagrangian has this gradient.
    /// </summary>
    public static double[] NewtonStep(PrincipalAxis[] axes, double[] gradient)
    {
        var step = new double[gradient.Length];
        foreach (var axis in axes)
        {
            if (axis.IsStiff)
            {
                AddScaled(step, -Dot(axis.Direction, gradient) / axis.Curvature, axis.Direction);
            }
        }

        return step;
    }
}

/// <summary>
/// Conjugate directions that span the free ones, so that a move along one leaves the slopes along the others alone.
/// They are the eigenvectors of the reduced Hessian, once that is scaled to a diagonal of ones. Up to a factor of the
/// dimension no diagonal scaling conditions it better (A. van der Sluis, "Condition numbers and equilibration of
/// matrices", 1969), and it makes the eigenvalues independent of all units.
/// </summary>
internal sealed class PrincipalAxes
{
    /// <summary>
    /// A free direction is weak if its curvature, over a large step, comes to no more than so many tolerances. It is
    /// kept as an axis of its own, since the scaling would blow up couplings that do not matter.
    /// </summary>
    private const double WeakInTolerances = 100;

    private readonly List<double[]> free;

    /// <summary>For each free direction, the root of the sum of the magnitudes that make up its curvature.</summary>
    private readonly double[] weights;
    private readonly double[] eigenvalues;
    private readonly double[][] eigenvectors;
    private readonly double flatLimit;

    public PrincipalAxes(List<double[]> free, LocalHessian hessian, double[] at, double[] gradient, double tolerance)
    {
        this.free = free;
        flatLimit = hessian.RelativeError;
        int count = free.Count;
        weights = new double[count];
        var scaled = new double[count * count];
        Span<double> sizes = stackalloc double[count];
        Span<bool> isWeak = stackalloc bool[count];
        for (int k = 0; k < count; k++)
        {
            sizes[k] = SizeOfCurvature(hessian.Matrix, free[k]);
            for (int j = 0; j <= k; j++)
            {
                scaled[(k * count) + j] = QuadraticForm(hessian.Matrix, free[k], free[j]);
                scaled[(j * count) + k] = scaled[(k * count) + j];
            }
        }

        for (int k = 0; k < count; k++)
        {
            double size = Math.Max(sizes[k], SizeOfCouplings(scaled.AsSpan(k * count, count), sizes));

            // The scale of a coordinate that is zero is a guess, so a large step says nothing about it.
            bool hasScale = Dot(free[k], at) != 0;
            isWeak[k] = (hasScale && size <= WeakInTolerances * tolerance) || !double.IsNormal(size);
            size = isWeak[k] ? Math.Max(WeakInTolerances * tolerance, Math.Abs(Dot(free[k], gradient))) : size;
            weights[k] = double.IsNormal(size) ? Math.Sqrt(size) : 1;
        }

        for (int k = 0; k < count; k++)
        {
            for (int j = 0; j < count; j++)
            {
                ref double entry = ref scaled[(k * count) + j];
                entry = isWeak[k] || isWeak[j] ? 0 : entry / weights[k] / weights[j];
            }
        }

        (eigenvalues, eigenvectors) = Diagonalize(scaled, count);
        All = new PrincipalAxis[count];
        for (int k = 0; k < count; k++)
        {
            double[] direction = Combine(eigenvectors[k], weightPower: -1);
            double length = InfinityNorm(direction);
            direction = Scaled(1 / length, direction);
            double curvature = eigenvalues[k] / length / length;
            All[k] = new(
                direction,
                Dot(direction, gradient),
                curvature,
                isWeak[k] ? AxisKind.Weak : KindOf(eigenvalues[k])
            );
        }
    }

    public PrincipalAxis[] All { get; }

    /// <summary>
    /// A positive definite matrix over all coordinates, by rows, with the magnitudes of these curvatures. Across the
    /// constraints it is at least as stiff as the objective is steep, so that steps there are no longer than 1.
    /// </summary>
    public double[] ToPositiveDefinite(double steepestSlope)
    {
        int n = free[0].Length;
        double across = Math.Max(steepestSlope, Math.Pow(weights.Min(), 2));
        var matrix = new double[n * n];
        SetScaledIdentity(matrix, n, across);
        free.ForEach(direction => AddOuterProduct(matrix, -across, direction));
        for (int k = 0; k < eigenvalues.Length; k++)
        {
            double eigenvalue = eigenvalues[k] == 0 ? 1 : Math.Max(Math.Abs(eigenvalues[k]), flatLimit);
            AddOuterProduct(matrix, eigenvalue, Combine(eigenvectors[k], weightPower: 1));
        }

        return matrix;
    }

    /// <summary>What the curvature along a direction would be if none of its terms cancelled.</summary>
    private static double SizeOfCurvature(double[] hessian, double[] direction)
    {
        double sum = 0;
        for (int i = 0; i < direction.Length; i++)
        {
            for (int j = 0; direction[i] != 0 && j < direction.Length; j++)
            {
                sum += Math.Abs(direction[i] * hessian[(i * direction.Length) + j] * direction[j]);
            }
        }

        return sum;
    }

    /// <summary>
    /// The curvature that a direction would need for its mixed derivatives to make no saddle. At a minimum it has that
    /// much anyway, but in x·y it has none, and is still far from weak.
    /// </summary>
    private static double SizeOfCouplings(ReadOnlySpan<double> row, ReadOnlySpan<double> sizes)
    {
        double largest = 0;
        for (int j = 0; j < row.Length; j++)
        {
            double coupling = Math.Abs(row[j]);
            largest = coupling > 0 ? Math.Max(largest, coupling * Math.Min(coupling / sizes[j], 1)) : largest;
        }

        return largest;
    }

    private AxisKind KindOf(double eigenvalue)
    {
        if (Math.Abs(eigenvalue) <= flatLimit)
        {
            return AxisKind.Flat;
        }

        return eigenvalue > 0 ? AxisKind.Stiff : AxisKind.Concave;
    }

    /// <summary>The sum of the free directions, each times its share and its weight to the power of 1 or −1.</summary>
    private double[] Combine(double[] shares, int weightPower)
    {
        var sum = new double[free[0].Length];
        for (int k = 0; k < free.Count; k++)
        {
            AddScaled(sum, weightPower > 0 ? shares[k] * weights[k] : shares[k] / weights[k], free[k]);
        }

        return sum;
    }
}
