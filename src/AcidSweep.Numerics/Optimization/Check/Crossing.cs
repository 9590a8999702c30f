using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>The two <see cref="Walk"/>s along one axis, and what they show between them.</summary>
internal sealed class Crossing
{
    /// <summary>Far enough for a weak slope to show, and near enough to be in the same valley.</summary>
    public const double FirstFlatLength = 0.3;

    /// <summary>The first probe on a curved axis aims at a change of so many tolerances.</summary>
    private const double ExpectedRiseInTolerances = 30;

    /// <summary>It also goes this many times Newton's step, to pass the lowest point.</summary>
    private const double NewtonLengths = 4;

    /// <summary>Its length if both of those are zero, at an exact minimum of zero.</summary>
    private const double LengthAtExactZero = 1e-30;

    /// <summary>Two level stretches differ in kind if one is this many times as long.</summary>
    private const double LopsidedRatio = 1e3;

    /// <summary>A slope into a barrier counts if a large step would gain more than so many tolerances.</summary>
    private const double ClearSlopeInTolerances = 1e3;

    /// <summary>A valley is level if it stays so for this share of a large step.</summary>
    private const double DriftLevelLength = 0.01;

    /// <summary>An axis leads along a coordinate if it has more than this of it.</summary>
    private const double LeastDriftComponent = 0.1;

    /// <summary>A rise that starts below this comes out of an underflow, in any units.</summary>
    private const double NearUnderflow = 1e-250;

    private readonly Neighbourhood neighbourhood;
    private readonly Walk downhill;
    private readonly Walk uphill;

    private Crossing(Neighbourhood neighbourhood, PrincipalAxis axis, Walk downhill, Walk uphill)
    {
        this.neighbourhood = neighbourhood;
        this.downhill = downhill;
        this.uphill = uphill;
        Axis = axis;
    }

    public PrincipalAxis Axis { get; }

    /// <summary>How far the objective stays level, on the side where that is farther.</summary>
    public double LevelLength => Longer.LevelLength;

    /// <summary>The length over which the objective starts to change, or else that over which it was level.</summary>
    public double Reach => Math.Max(downhill.Reach, uphill.Reach);

    /// <summary>Whether it stays level for a good part of a large step.</summary>
    public bool IsLong => LevelLength >= FirstFlatLength;

    /// <summary>Whether the objective was not seen to rise on either side.</summary>
    public bool IsLevel => downhill.End != WalkEnd.Rise && uphill.End != WalkEnd.Rise;

    public bool RisesBothWays => downhill.End == WalkEnd.Rise && uphill.End == WalkEnd.Rise;

    public bool SlopesIntoBarrier =>
        downhill.End == WalkEnd.Barrier && Math.Abs(Axis.Slope) > ClearSlopeInTolerances * neighbourhood.Tolerance;

    private Sample Centre => neighbourhood.Centre;

    private Walk Longer => downhill.LevelLength < uphill.LevelLength ? uphill : downhill;

    private Walk Shorter => Longer == uphill ? downhill : uphill;

    /// <summary>Walks both ways along one of the axes. It is null if the first way leads to a better point.</summary>
    public static Crossing? Along(PrincipalAxis axis, PrincipalAxis[] axes, Neighbourhood neighbourhood)
    {
        double length = FirstLength(axis, neighbourhood.Tolerance);
        PrincipalAxis[] sides = [.. axes.Where(other => other != axis)];
        double[] down = axis.Slope > 0 ? Scaled(-1, axis.Direction) : axis.Direction;
        var downhill = Walk.Take(neighbourhood, down, length, sides);
        return downhill.End == WalkEnd.Fall
            ? null
            : new(neighbourhood, axis, downhill, Walk.Take(neighbourhood, Scaled(-1, down), length, sides));
    }

    /// <summary>Whether the axis crosses a kink. It takes more probes.</summary>
    public bool HasCorner() => (Shorter.End == WalkEnd.Rise ? Shorter : Longer).RisesFromCorner();

    /// <summary>A point on a bound that the slope leads to, too gently for the values to show it; or null.</summary>
    public Sample? BoundAhead()
    {
        bool followsSlope = Axis.Slope != 0;
        var ahead = followsSlope ? downhill : Longer;
        var behind = followsSlope ? uphill : Shorter;
        bool leadsToBound = behind.End == WalkEnd.Rise && ahead is { End: WalkEnd.Bound, LevelLength: > 0 };
        return leadsToBound && (followsSlope || (Centre.MayHideSlopes && IsLong)) ? ahead.LastLevel : null;
    }

    /// <summary>Whether the objective comes down from one side and nears a limit on the other, like exp(−x).</summary>
    public bool LevelsOff()
    {
        // A logarithm runs away within some dozens of large steps, which is too soon to look lopsided.
        bool isLopsided = LevelLength > LopsidedRatio * Shorter.LevelLength;
        bool isOpen = Longer.End == WalkEnd.Open && (isLopsided || HasLogarithm());
        bool endsInOverflow = Longer.End == WalkEnd.Barrier && isLopsided && LevelLength > 1;

        // A penalty such as max(x, 0)² is truly level on one side. Its zero has no error, and it does not underflow.
        bool isExactlyZero = Centre.Noise == 0 && !Centre.HasUnderflowed && Shorter.FirstRise > NearUnderflow;
        bool mayStillFall = Axis.Slope != 0 || (Centre.MayHideSlopes && !isExactlyZero);
        return Shorter.End == WalkEnd.Rise && (isOpen || endsInOverflow) && mayStillFall;
    }

    /// <summary>
    /// Whether the search has followed a valley until it became level. Its floor then still falls, by less than the
    /// noise. No probe can tell that from a line of true optima, but those give a search no reason to travel.
    /// </summary>
    public bool EndsADrift(Func<int, bool> hasDrifted)
    {
        // A weak axis may only seem long because its scale is that of a coordinate that is all but zero.
        bool isEnclosedAlone = Axis.Kind == AxisKind.Weak && RisesBothWays;
        bool isValley = Axis.MayBeValley || (LevelLength >= DriftLevelLength && !isEnclosedAlone);
        return isValley && Enumerable.Range(0, Centre.At.Length).Any(i => LeadsAlong(i) && hasDrifted(i));

        bool LeadsAlong(int i) =>
            Math.Abs(Axis.Direction[i]) > LeastDriftComponent
            && (Centre.ObjectiveGradient[i] != 0 || Centre.MayHideSlopes);
    }

    private static double FirstLength(PrincipalAxis axis, double tolerance)
    {
        if (axis.Kind is AxisKind.Weak or AxisKind.Flat)
        {
            return FirstFlatLength;
        }

        double toChange = Math.Sqrt(2 * ExpectedRiseInTolerances * tolerance / Math.Abs(axis.Curvature));
        double pastLowest = axis.IsStiff ? NewtonLengths * Math.Abs(axis.NewtonLength) : 0;
        return Math.Max(toChange + pastLowest, LengthAtExactZero);
    }

    private bool HasLogarithm() =>
        Axis.Direction.Index().Any(entry => entry.Item != 0 && neighbourhood.Problem.IsLogarithmic(entry.Index));
}
