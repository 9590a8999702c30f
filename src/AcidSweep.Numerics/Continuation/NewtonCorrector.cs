namespace AcidSweep.Numerics;

/// <summary>A point where a function is zero, with its gradient there, and by how far it may miss the curve.</summary>
internal readonly record struct CurvePoint(PlanePoint At, PlanePoint Gradient, double Miss = 0);

/// <summary>
/// Takes a point onto the zero set by Newton's method, until rounding or the function's own noise stops it. It never
/// leaves the unit square, and returns null if it does not converge.
/// </summary>
internal sealed class NewtonCorrector(IPlaneFunction function)
{
    /// <summary>From a good guess the digits double at each iteration. Needing more means a poor guess.</summary>
    private const int IterationsFromNearby = 8;

    /// <summary>From outside a small closed curve, each iteration at first only halves the distance.</summary>
    private const int IterationsFromAfar = 30;

    /// <summary>After a move this short, the next would be at the level of rounding if there were no noise.</summary>
    private const double ConvergedMove = 1e-8;

    /// <summary>A move near the rounding of a coordinate, after which another iteration is not worth making.</summary>
    private const double NegligibleMove = 1e-13;

    /// <summary>A steep function can still be far from zero after a negligible move, so its value counts too.</summary>
    private const double NegligibleValue = 1e-12;

    /// <summary>Below this slope, the values a rounding away from the curve underflow, and pass for zeros.</summary>
    private const double LeastSlope = 1e-290;

    /// <summary>Whether a gradient can be told from zero and from infinity, so that it gives a tangent.</summary>
    public static bool HasDigits(PlanePoint gradient) => gradient.Length is > LeastSlope and < double.PositiveInfinity;

    /// <summary>Corrects a guess that is near the curve, moving only along one direction.</summary>
    public CurvePoint? CorrectAlong(PlanePoint guess, PlanePoint direction) =>
        Iterate(guess, direction, IterationsFromNearby);

    /// <summary>Looks for the curve from a point that may be far from it, moving along the gradient.</summary>
    public CurvePoint? SearchFrom(PlanePoint start) => Iterate(start, fixedDirection: null, IterationsFromAfar);

    private CurvePoint? Iterate(PlanePoint at, PlanePoint? fixedDirection, int maxIterations)
    {
        CurvePoint last = default;
        double lastMove = double.PositiveInfinity;
        for (int iteration = 0; iteration < maxIterations; iteration++)
        {
            var (value, gradient) = function.Linearize(at);
            if (!HasDigits(gradient))
            {
                break;
            }

            var direction = fixedDirection ?? (1 / gradient.Length * gradient);
            var move = value / gradient.Dot(direction) * direction;
            double moveLength = move.Length;
            bool hasReachedNoise = lastMove < ConvergedMove && moveLength > lastMove / 2;
            if (hasReachedNoise || !double.IsFinite(moveLength))
            {
                break;
            }

            last = new CurvePoint(at, gradient, moveLength);
            lastMove = moveLength;
            if (moveLength < NegligibleMove && Math.Abs(value) < NegligibleValue)
            {
                break;
            }

            at = (at - move).Clamped;
        }

        return lastMove < ConvergedMove ? last : null;
    }
}
