namespace AcidSweep.Numerics;

/// <summary>A traced curve.</summary>
/// <param name="Points">Its points in order. A closed curve ends with its first point again.</param>
/// <param name="BrokenEnds">Its ends inside the square, beyond which it could not be followed.</param>
internal sealed record Branch(List<(PlanePoint At, bool Marked)> Points, List<PlanePoint> BrokenEnds);

/// <summary>
/// Finds the zero set of a function in the unit square. A <see cref="SeedScan"/> gives points of it. From each that is
/// on no branch yet, a <see cref="CurveWalk"/> follows the curve both ways.
/// </summary>
/// <param name="function">The function.</param>
/// <param name="scan">The number of cells along each side of the scan.</param>
internal sealed class CurveTracer(IPlaneFunction function, int scan)
{
    /// <summary>Ten times the corrector's accuracy, which is how far a seed may be from its own curve.</summary>
    private const double SeedTolerance = 1e-7;

    /// <summary>
    /// Far enough from a curve for a function to be clear of its rounding, and too near for another curve.
    /// </summary>
    private const double SideDistance = 1e-6;

    private readonly NewtonCorrector corrector = new(function);
    private readonly CurveMarker marker = new(function);

    /// <summary>The points of each branch so far, without its marks.</summary>
    private readonly List<List<PlanePoint>> traced = [];

    /// <summary>Whether the function had a value anywhere in the scan.</summary>
    public bool Defined { get; private set; }

    public List<Branch> TraceAll()
    {
        var seedScan = new SeedScan(function, scan);
        Defined = seedScan.IsDefinedAnywhere;
        List<Branch> branches = [];
        foreach (var seed in seedScan.Seeds())
        {
            if (traced.Exists(curve => LiesOn(curve, seed)))
            {
                continue;
            }

            var gradient = function.Linearize(seed).Gradient;
            if (NewtonCorrector.HasDigits(gradient) && !BordersOnUnderflow(seed, gradient))
            {
                branches.Add(Trace(new CurvePoint(seed, gradient)));
            }
        }

        return branches;
    }

    private static bool LiesOn(List<PlanePoint> curve, PlanePoint seed)
    {
        // The first chord has no length, which covers a curve of one point.
        var previous = curve[0];
        foreach (var point in curve)
        {
            double tolerance = SeedTolerance + (CurveWalk.ChordTolerance * (point - previous).Length);
            if (seed.DistanceToSegment(previous, point) <= tolerance)
            {
                return true;
            }

            previous = point;
        }

        return false;
    }

    /// <summary>An open curve starts at its end with the lesser X, or else Y, wherever its seed was.</summary>
    private static void OrderFromLeft(List<PlanePoint> points)
    {
        var first = points[0];
        var last = points[^1];
        if (first.X > last.X || (first.X == last.X && first.Y > last.Y))
        {
            points.Reverse();
        }
    }

    /// <summary>
    /// Whether the function is zero beside a seed too, as it is where it underflows and never at a true curve.
    /// </summary>
    private bool BordersOnUnderflow(PlanePoint seed, PlanePoint gradient)
    {
        var across = SideDistance / gradient.Length * gradient;
        PlanePoint[] sides = [seed + across, seed - across];
        return sides.Any(side => side == side.Clamped && function.Value(side) == 0);
    }

    private Branch Trace(CurvePoint seed)
    {
        var forward = new CurveWalk(corrector, seed, orientation: 1);
        var ending = forward.Run();
        var points = forward.Points;
        List<PlanePoint> brokenEnds = ending == WalkEnding.Broken ? [points[^1]] : [];
        bool isClosed = ending == WalkEnding.Closed;
        if (!isClosed)
        {
            var backward = new CurveWalk(corrector, seed, orientation: -1);
            if (backward.Run() == WalkEnding.Broken)
            {
                brokenEnds.Add(backward.Points[^1]);
            }

            points.InsertRange(0, backward.Points.Skip(1).Reverse());
            OrderFromLeft(points);
        }

        traced.Add(points);
        return new Branch(marker.Mark(points, isClosed), brokenEnds);
    }
}
