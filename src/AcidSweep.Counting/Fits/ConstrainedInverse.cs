using AcidSweep.Studies;
using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Counting;

/// <summary>
/// The inverse of a Lagrangian's Hessian H along the directions Z that some constraints leave free: Z(ZᵀHZ)⁻¹Zᵀ, the
/// covariance of constrained estimates. Each variable is scaled to unit curvature first, so that nothing depends on
/// units.
/// </summary>
internal sealed class ConstrainedInverse
{
    /// <summary>
    /// A direction with less curvature is flat. The search's own error leaves about this much along an exact ridge.
    /// </summary>
    private const double FlatCurvature = 1e-6;

    /// <summary>A variable with a larger part in a flat direction can move along it.</summary>
    private const double PartOfFlatDirection = 1e-3;

    /// <summary>Below this, an eigenvalue of the constraints' unit normals is rounding.</summary>
    private const double LeastNormal = 1e-12;

    private readonly GoalCurvature at;
    private readonly int n;
    private readonly double[] scales;

    /// <summary>Inverts it.</summary>
    /// <param name="at">The objective and the constraints.</param>
    /// <param name="binding">The positions of the functions that are held at 0.</param>
    public ConstrainedInverse(GoalCurvature at, int[] binding)
    {
        this.at = at;
        n = at.Values.Length;
        Diagonal = new double[n];
        scales = [.. Enumerable.Range(0, n).Select(ScaleOf)];
        bool isFinite = at.Hessians.Concat(at.Gradients).All(numbers => numbers.All(double.IsFinite));
        if (n == 0 || !isFinite)
        {
            Array.Fill(Diagonal, double.NaN);
            return;
        }

        double[] gradient = GradientOf(function: 0);
        var (tangents, hessian) = Project(binding, gradient);
        foreach (var (curvature, direction) in PrincipalDirections(tangents, hessian))
        {
            AddDirection(direction, curvature);
            NewtonGain += curvature > FlatCurvature ? Math.Pow(Dot(gradient, direction), 2) / (2 * curvature) : 0;
        }
    }

    /// <summary>Its diagonal. An entry is NaN if that variable can move along a direction without curvature.</summary>
    public double[] Diagonal { get; }

    /// <summary>What Newton's step would take off the objective.</summary>
    public double NewtonGain { get; }

    /// <summary>A variable that only a constraint uses has no curvature, and goes by its size.</summary>
    private double ScaleOf(int i)
    {
        double curvature = Math.Abs(at.Second(0, i, i));
        double size = at.Values[i] == 0 ? 1 : Math.Abs(at.Values[i]);
        return curvature > 0 ? 1 / Math.Sqrt(curvature) : size;
    }

    private double[] GradientOf(int function) =>
        [.. at.Gradients[function].Zip(scales, (slope, scale) => slope * scale)];

    private double[] HessianOf(int function) =>
        [.. at.Hessians[function].Select((entry, position) => entry * scales[position / n] * scales[position % n])];

    /// <summary>
    /// A basis of the free directions, and the Lagrangian's Hessian with multipliers by least squares.
    /// </summary>
    private (double[][] Tangents, double[] Hessian) Project(int[] binding, double[] gradient)
    {
        int[] constraints = Array.FindAll(binding, function => InfinityNorm(at.Gradients[function]) > 0);
        double[][] normals = Array.ConvertAll(constraints, GradientOf);
        var outerProducts = new double[n * n];
        foreach (double[] normal in normals)
        {
            AddOuterProduct(outerProducts, 1 / Dot(normal, normal), normal);
        }

        // Their sum takes this vector to the gradient's part across the constraints, so it gives the multipliers.
        var across = new double[n];
        List<double[]> tangents = [];
        var (weights, axes) = Diagonalize(outerProducts, n);
        foreach (var (weight, axis) in weights.Zip(axes))
        {
            if (weight > LeastNormal)
            {
                AddScaled(across, Dot(gradient, axis) / weight, axis);
            }
            else
            {
                tangents.Add(axis);
            }
        }

        double[] hessian = HessianOf(function: 0);
        foreach (var (function, normal) in constraints.Zip(normals))
        {
            double multiplier = Dot(normal, across) / Dot(normal, normal);
            AddScaled(hessian, -multiplier, HessianOf(function));
        }

        return ([.. tangents], hessian);
    }

    /// <summary>The eigenvalues of ZᵀHZ, with Z times each eigenvector.</summary>
    private IEnumerable<(double Curvature, double[] Direction)> PrincipalDirections(
        double[][] tangents,
        double[] hessian
    )
    {
        if (tangents.Length == 0)
        {
            yield break;
        }

        double[] reduced = [.. from a in tangents from b in tangents select QuadraticForm(hessian, a, b)];
        var (curvatures, mixtures) = Diagonalize(reduced, tangents.Length);
        foreach (var (curvature, mixture) in curvatures.Zip(mixtures))
        {
            var direction = new double[n];
            foreach (var (share, tangent) in mixture.Zip(tangents))
            {
                AddScaled(direction, share, tangent);
            }

            yield return (curvature, direction);
        }
    }

    private void AddDirection(double[] direction, double curvature)
    {
        for (int i = 0; i < n; i++)
        {
            if (curvature > FlatCurvature)
            {
                Diagonal[i] += Math.Pow(direction[i] * scales[i], 2) / curvature;
            }
            else if (Math.Abs(direction[i]) > PartOfFlatDirection)
            {
                Diagonal[i] = double.NaN;
            }
        }
    }
}
