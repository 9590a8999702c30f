using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>Gathers the <see cref="Walk"/>s both ways along the axes in doubt, and says whether they enclose a minimum.</summary>
internal sealed class Enclosure(Neighbourhood neighbourhood, PrincipalAxis[] axes, bool isCoarse)
{
    /// <summary>Far enough for a weak slope to show, and near enough to be in the same valley.</summary>
    public const double FirstFlatLength = 0.3;

    /// <summary>The first probe on a stiff axis aims at a rise of so many tolerances.</summary>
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

    private readonly List<Crossing> crossings = [];

    /// <summary>A point on a bound that the slope leads to, too gently for the values to show it; or null.</summary>
    public Sample? BoundAhead => crossings.Select(BoundAheadOn).FirstOrDefault(sample => sample is not null);

    private Sample Centre => neighbourhood.Centre;

    /// <summary>Whether the objective may depend on what it seems not to: it underflowed, or shows few digits.</summary>
    private bool MayHideSlopes => Centre.HasUnderflowed || Centre.DifferenceSteps is not null;

    /// <summary>Whether the objective is level though it depends on the variables, or may do so.</summary>
    private bool IsPlateau()
    {
        int levelAxes = crossings.Count(crossing => crossing.IsLevel);
        bool hasSlope = InfinityNorm(Centre.ObjectiveGradient) > 0;
        bool isUnheld = axes.Length == Centre.At.Length;
        bool isLevelAllAround = levelAxes == axes.Length && (hasSlope ? isUnheld : MayHideSlopes);
        return isLevelAllAround || (levelAxes > 0 && Centre.HasUnderflowed);
    }

    public void WalkAlong(PrincipalAxis axis)
    {
        if (neighbourhood.Better is not null)
        {
            return;
        }

        double length = axis.IsStiff ? FirstStiffLength(axis) : FirstFlatLength;
        PrincipalAxis[] sides = [.. axes.Where(other => other != axis)];
        double[] down = axis.Slope > 0 ? Scaled(-1, axis.Direction) : axis.Direction;
        var downhill = new Walk(neighbourhood, down, length, sides);
        if (downhill.End != WalkEnd.Fall)
        {
            crossings.Add(new(axis, downhill, new Walk(neighbourhood, Scaled(-1, down), length, sides)));
        }
    }

    /// <summary>Looks further along the flat axes together, of which second derivatives say nothing.</summary>
    public void Explore()
    {
        if (crossings.Count == 0)
        {
            return;
        }

        var exploration = new Exploration(neighbourhood);
        Crossing[] doubtful = [.. crossings.Where(crossing => !crossing.Axis.IsStiff)];
        if (doubtful.Length > 1)
        {
            // The scales may be guesses, so the lengths that the walks found are tried as well.
            exploration.BetweenAxes([.. doubtful.Select(crossing => crossing.Axis.Direction)]);
            exploration.BetweenAxes([.. doubtful.Select(crossing => Scaled(crossing.LevelLength, crossing.Axis.Direction))]);
        }

        int longAxes = crossings.Count(crossing => crossing.LevelLength >= FirstFlatLength);
        bool mayBePlateau = longAxes == axes.Length || (longAxes > 0 && doubtful.Length == axes.Length);
        if (mayBePlateau && neighbourhood.Better is null)
        {
            exploration.AcrossPlateau([.. axes.Select(axis => axis.Direction)]);
        }
    }

    /// <summary>The verdict on a point whose value has converged, and around which nothing better was found.</summary>
    public Verdict Conclude(Func<int, bool> hasDrifted)
    {
        if (crossings.Count == 0)
        {
            return Verdict.Optimal;
        }

        // A valley that still falls is unlikely to be at zero just here, whereas a perfect fit has its floor there.
        bool isAtZero = Math.Abs(Centre.Objective) <= neighbourhood.Tolerance && !Centre.HasUnderflowed;
        if (crossings.Exists(crossing => LevelsOff(crossing) || (!isAtZero && EndsADrift(crossing, hasDrifted))))
        {
            return Verdict.Unbounded;
        }

        if (IsPlateau())
        {
            return Verdict.Plateau;
        }

        if (!isAtZero && MayHideValley())
        {
            return Verdict.TooFewDigits;
        }

        if (crossings.Exists(SlopesIntoBarrier))
        {
            return Verdict.Stalled;
        }

        return IsOnRidge() ? Verdict.Kink : Verdict.Optimal;
    }

    private Sample? BoundAheadOn(Crossing crossing)
    {
        bool followsSlope = crossing.Axis.Slope != 0;
        bool mayFollowHiddenSlope = MayHideSlopes && crossing.LevelLength >= FirstFlatLength;
        var (behind, ahead) = followsSlope ? (crossing.Uphill, crossing.Downhill) : crossing.ByLength;
        bool leadsToBound = behind.End == WalkEnd.Rise && ahead is { End: WalkEnd.Bound, LevelLength: > 0 };
        return leadsToBound && (followsSlope || mayFollowHiddenSlope) ? ahead.LastLevel : null;
    }

    private double FirstStiffLength(PrincipalAxis axis)
    {
        double toRise = Math.Sqrt(2 * ExpectedRiseInTolerances * neighbourhood.Tolerance / axis.Curvature);
        return Math.Max(toRise + (NewtonLengths * Math.Abs(axis.NewtonLength)), LengthAtExactZero);
    }

    /// <summary>Whether the objective comes down from one side, and nears a limit on the other, as exp(−x) does.</summary>
    private bool LevelsOff(Crossing crossing)
    {
        var (near, far) = crossing.ByLength;
        bool isLopsided = near.End == WalkEnd.Rise && far.LevelLength > LopsidedRatio * near.LevelLength;
        bool isEndless = far.End == WalkEnd.Open || (far.End == WalkEnd.Barrier && far.LevelLength > 1);
        bool isOpenOnOneSide = far.End == WalkEnd.Open && near.End == WalkEnd.Rise && HasLogarithm(crossing.Axis);

        // A penalty such as max(x, 0)² is truly level on one side. Its zero has no error, and it does not underflow.
        bool isExactlyZero = Centre.Noise == 0 && !Centre.HasUnderflowed && near.FirstRise > NearUnderflow;
        bool mayStillFall = crossing.Axis.Slope != 0 || (MayHideSlopes && !isExactlyZero);
        return ((isLopsided && isEndless) || isOpenOnOneSide) && mayStillFall;
    }

    /// <summary>
    /// Whether the search has followed a valley until it became level. Its floor then still falls, by less than the
    /// noise. No probe can tell that from a line of true optima, but those give a search no reason to travel.
    /// </summary>
    private bool EndsADrift(Crossing crossing, Func<int, bool> hasDrifted) =>
        (crossing.Axis.Kind == AxisKind.Flat || crossing.LevelLength >= DriftLevelLength)
        && crossing.Axis.Direction.Index().Any(entry =>
            Math.Abs(entry.Item) > LeastDriftComponent && (Centre.ObjectiveGradient[entry.Index] != 0 || MayHideSlopes) && hasDrifted(entry.Index)
        );

    private bool HasLogarithm(PrincipalAxis axis) =>
        axis.Direction.Index().Any(entry => entry.Item != 0 && neighbourhood.Problem.IsLogarithmic(entry.Index));

    private bool SlopesIntoBarrier(Crossing crossing) =>
        crossing.Downhill.End == WalkEnd.Barrier
        && Math.Abs(crossing.Axis.Slope) > ClearSlopeInTolerances * neighbourhood.Tolerance;

    /// <summary>
    /// Whether a flat axis may rise only because it misses the floor of a valley. A Hessian of few digits cannot tell
    /// the direction well enough.
    /// </summary>
    private bool MayHideValley() =>
        isCoarse && crossings.Exists(crossing => crossing.Axis.Kind == AxisKind.Flat && !crossing.IsLevel);

    /// <summary>
    /// Whether two axes cross a kink. The objective may then still fall along it, between them, as max(x, y) does.
    /// </summary>
    private bool IsOnRidge()
    {
        Crossing[] closed = [.. crossings.Where(crossing => crossing is { Downhill.End: WalkEnd.Rise, Uphill.End: WalkEnd.Rise })];
        return closed.Length > 1 && closed.Count(crossing => crossing.Downhill.RisesFromCorner()) > 1;
    }

    /// <summary>The two walks along one axis.</summary>
    private sealed record Crossing(PrincipalAxis Axis, Walk Downhill, Walk Uphill)
    {
        public (Walk Near, Walk Far) ByLength =>
            Downhill.LevelLength < Uphill.LevelLength ? (Downhill, Uphill) : (Uphill, Downhill);

        public double LevelLength => ByLength.Far.LevelLength;

        /// <summary>Whether the objective was not seen to rise on either side.</summary>
        public bool IsLevel => Downhill.End != WalkEnd.Rise && Uphill.End != WalkEnd.Rise;
    }
}
