using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Looks for a way down along a kink, where the objective may fall between axes that all climb, as max(x, y) does. It
/// gathers gradients from all sides, and walks in a direction that leads down for each of them. If that rises too, its
/// gradient joins the others. Once no such direction is left, the point is stationary. This is the test of gradient
/// sampling: see J. V. Burke, A. S. Lewis and M. L. Overton, "A robust gradient sampling algorithm for nonsmooth,
/// nonconvex optimization" (2005).
/// </summary>
internal sealed class KinkSearch(Neighbourhood neighbourhood, PrincipalAxis[] axes)
{
    /// <summary>One gradient more than there are axes can surround zero. This leaves room for poor ones.</summary>
    private const int WalksPerAxis = 4;

    /// <summary>The slopes along the axes, at points on all sides.</summary>
    private readonly List<double[]> slopes = [];

    /// <summary>Whether no way leads down. If one does, the neighbourhood has its better point.</summary>
    /// <param name="around">Points that are clearly beyond the kinks.</param>
    public bool IsStationary(IEnumerable<Sample> around)
    {
        slopes.AddRange(around.Select(SlopesAt));
        for (int walks = 0; walks < WalksPerAxis * axes.Length; walks++)
        {
            if (CommonDescent() is not { } direction)
            {
                return true;
            }

            var walk = Walk.Take(neighbourhood, direction, Crossing.FirstFlatLength, sides: []);
            if (walk.End != WalkEnd.Rise || walk.PastEdge() is not { } beyond)
            {
                return false;
            }

            slopes.Add(SlopesAt(beyond));
        }

        return false;
    }

    private double[] SlopesAt(Sample sample) => [.. axes.Select(axis => neighbourhood.SlopeAt(sample, axis.Direction))];

    /// <summary>The shortest move that every gradient takes down by its own size, or null if there is none.</summary>
    private double[]? CommonDescent()
    {
        int n = axes.Length;
        double[] steepest = [.. Enumerable.Range(0, n).Select(k => slopes.Max(slope => Math.Abs(slope[k])))];
        double[][] downhill =
        [
            .. slopes.Select(slope => slope.Select((s, k) => s == 0 ? 0 : -s / steepest[k]).ToArray()),
        ];
        double[] shortfalls = [0, .. downhill.Select(normal => -InfinityNorm(normal))];
        var program = new Sample(new double[n], shortfalls, [new double[n], .. downhill], Noise: 0);
        var identity = new double[n * n];
        SetScaledIdentity(identity, n, 1);

        double[] lower = [.. Enumerable.Repeat(double.NegativeInfinity, n)];
        var solver = new QuadraticProgram(lower, Scaled(-1, lower), downhill.Length);
        if (solver.Solve(identity, program, shortfalls) is not { } solved)
        {
            return null;
        }

        var direction = new double[neighbourhood.Centre.At.Length];
        for (int k = 0; k < n; k++)
        {
            AddScaled(direction, solved.Step[k] == 0 ? 0 : solved.Step[k] / steepest[k], axes[k].Direction);
        }

        double length = InfinityNorm(direction);
        return double.IsNormal(length) ? Scaled(1 / length, direction) : null;
    }
}
