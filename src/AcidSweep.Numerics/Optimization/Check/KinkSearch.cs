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
    private const int WalksPerAxis = 6;

    /// <summary>Gradients are taken at least this far away, so that rounding cannot put them on a kink.</summary>
    private const double Nearest = 1e-11;

    /// <summary>Differences need more room beside a kink, to give the slope there to several digits.</summary>
    private const double NearestForDifferences = 1e-6;

    /// <summary>A gradient from farther away may belong to another kink, and says nothing of the centre.</summary>
    private const double Farthest = 1e-6;

    /// <summary>
    /// Each is taken this share of its distance off its line, since that may itself run along a kink.
    /// </summary>
    private const double Offset = 0.1;

    /// <summary>A common descent that is this much shorter than the gradients is the rounding of none.</summary>
    private const double NoDescent = 1e-9;

    /// <summary>
    /// A difference may bend by a few tolerances. Against a rise of so many, that leaves it three digits.
    /// </summary>
    private const double ClearRiseInTolerances = 1e4;

    /// <summary>
    /// A difference that straddles a kink mixes two gradients into one that the function does not have, and can close a
    /// hull that is open. Among more axes than this, the kinks lie too close for that to be rare.
    /// </summary>
    private const int MostAxesForDifferences = 3;

    private readonly RandomStream random = new(0);

    /// <summary>The slopes along the axes, at points on all sides.</summary>
    private readonly List<double[]> slopes = [];

    /// <summary>Whether no way leads down. If one does, the neighbourhood has its better point.</summary>
    public bool IsStationary()
    {
        foreach (var axis in axes)
        {
            Gather(axis.Direction, distance: 0);
            Gather(Scaled(-1, axis.Direction), distance: 0);
        }

        for (int walks = 0; walks < WalksPerAxis * axes.Length && slopes.Count > 0; walks++)
        {
            if (CommonDescent() is not { } direction)
            {
                return false;
            }

            if (InfinityNorm(direction) == 0)
            {
                return neighbourhood.Centre.DifferenceSteps is null || axes.Length <= MostAxesForDifferences;
            }

            var walk = Walk.Take(neighbourhood, direction, Crossing.FirstFlatLength, sides: []);
            if (walk.End != WalkEnd.Rise)
            {
                return false;
            }

            Gather(direction, walk.Reach);
        }

        return false;
    }

    /// <summary>Adds the gradients on both sides of a line from the centre.</summary>
    private void Gather(double[] direction, double distance)
    {
        double nearest = neighbourhood.Centre.DifferenceSteps is null ? Nearest : NearestForDifferences;
        double[] shares = [.. axes.Select(_ => Offset * ((2 * random.Uniform()) - 1))];
        foreach (int side in (int[])[1, -1])
        {
            double[] offLine = Copy(direction);
            for (int k = 0; k < axes.Length; k++)
            {
                AddScaled(offLine, side * shares[k], axes[k].Direction);
            }

            // A coordinate that the box stopped would stay on its kink.
            for (int i = 0; i < offLine.Length; i++)
            {
                int inwards = neighbourhood.Problem.Inwards(neighbourhood.Centre.At, i);
                offLine[i] = inwards == 0 ? offLine[i] : Math.CopySign(offLine[i], inwards);
            }

            if (neighbourhood.Probe(Math.Clamp(distance, nearest, Farthest), offLine) is { } probe && IsClear(probe))
            {
                slopes.Add([.. axes.Select(axis => neighbourhood.SlopeAt(probe, axis.Direction))]);
            }
        }
    }

    /// <summary>Differences blur a kink unless the objective has changed by far more than its error.</summary>
    private bool IsClear(Sample probe) =>
        probe.DifferenceSteps is null || neighbourhood.Rise(probe) > ClearRiseInTolerances * neighbourhood.Tolerance;

    private static double[] InUnitsOf(double[] steepest, double[] vector) =>
        [.. vector.Select((entry, k) => steepest[k] == 0 ? 0 : entry / steepest[k])];

    /// <summary>For each coordinate on a bound, how fast each axis leads away from that.</summary>
    private IEnumerable<double[]> WaysIntoBox()
    {
        double[] at = neighbourhood.Centre.At;
        for (int i = 0; i < at.Length; i++)
        {
            int inwards = neighbourhood.Problem.Inwards(at, i);
            if (inwards != 0)
            {
                yield return [.. axes.Select(axis => inwards * axis.Direction[i])];
            }
        }
    }

    /// <summary>
    /// The direction that leads down for every gradient g: the shortest d and s with s − g·d ≥ 1. The slack s keeps
    /// that solvable, and d is zero just if the gradients surround zero. It is null if rounding defeats the solver.
    /// </summary>
    private double[]? CommonDescent()
    {
        int n = axes.Length;
        double[] steepest = [.. Enumerable.Range(0, n).Select(k => slopes.Max(slope => Math.Abs(slope[k])))];
        double[][] downhill = [.. slopes.Select(double[] (slope) => [.. InUnitsOf(steepest, Scaled(-1, slope)), 1])];
        double[][] inwards = [.. WaysIntoBox().Select(double[] (way) => [.. InUnitsOf(steepest, way), 0])];
        double[] shortfalls = [0, .. downhill.Select(_ => -1.0), .. new double[inwards.Length]];
        var program = new Sample(new double[n + 1], shortfalls, [new double[n + 1], .. downhill, .. inwards], Noise: 0);
        var identity = new double[(n + 1) * (n + 1)];
        SetScaledIdentity(identity, n + 1, 1);

        double[] lower = [.. Enumerable.Repeat(double.NegativeInfinity, n + 1)];
        var solver = new QuadraticProgram(lower, Scaled(-1, lower), program.ConstraintCount);
        if (solver.Solve(identity, program, shortfalls) is not { } solved)
        {
            return null;
        }

        var direction = new double[neighbourhood.Centre.At.Length];
        if (InfinityNorm(solved.Step.AsSpan(0, n)) <= NoDescent)
        {
            return direction;
        }

        foreach (var (k, move) in InUnitsOf(steepest, solved.Step[..n]).Index())
        {
            AddScaled(direction, move, axes[k].Direction);
        }

        return Scaled(1 / InfinityNorm(direction), direction);
    }
}
