namespace AcidSweep.Numerics;

/// <summary>Why a <see cref="CurveWalk"/> ended.</summary>
internal enum WalkEnding
{
    /// <summary>The curve leaves the square.</summary>
    Edge,

    /// <summary>The curve came back to its seed.</summary>
    Closed,

    /// <summary>The curve is singular here, or the function is undefined.</summary>
    Broken,
}

/// <summary>
/// Follows a curve one way from a seed by pseudo-arclength continuation: a step along the tangent, then Newton's method
/// at right angles to it. See E. L. Allgower and K. Georg, "Numerical Continuation Methods: An Introduction" (1990).
/// </summary>
internal sealed class CurveWalk
{
    /// <summary>A hundredth of the square, so that even a straight curve has points enough to plot.</summary>
    private const double LongestStep = 0.01;

    /// <summary>Nothing is known yet of how the curve bends at the seed.</summary>
    private const double FirstStep = LongestStep / 4;

    /// <summary>A step below the corrector's accuracy tells nothing, so a curve that needs one is broken.</summary>
    private const double ShortestStep = 1e-9;

    /// <summary>After a gentle turn the step grows by this. Less than 2, so as not to undo a halving at once.</summary>
    private const double StepGrowth = 1.6;

    /// <summary>
    /// The most that the tangent may turn in a step, in radians. More may be a jump between branches.
    /// </summary>
    private const double LargestTurn = 0.1;

    /// <summary>
    /// How far from a chord a point of its arc may be, over the chord's length. An arc strays by an eighth of its turn,
    /// and this allows twice as much.
    /// </summary>
    public const double ChordTolerance = LargestTurn / 4;

    /// <summary>Enough for a curve 2,000 times as long as the square. It ends a walk that never closes.</summary>
    private const int MaxPoints = 200_000;

    /// <summary>A distance or a slope this small against the square's side is rounding.</summary>
    private const double Rounding = 1e-12;

    /// <summary>A function is often singular on the edge itself, so a walk that sticks this near has arrived.</summary>
    private const double EdgeMargin = 1e-5;

    /// <summary>Branches that come nearer to each other than a step of this length are taken to cross.</summary>
    private const double CrossingStep = 1e-6;

    /// <summary>The first few points are near the seed without having come back to it.</summary>
    private const int FewestPointsInLoop = 4;

    /// <summary>A loop returns the way that it left, to within this cosine. A mere crossing does not.</summary>
    private const double ClosingAlignment = 0.9;

    private readonly NewtonCorrector corrector;
    private readonly PlanePoint seed;
    private readonly PlanePoint seedTangent;
    private PlanePoint tangent;
    private double step = FirstStep;

    /// <summary>1 while the walk goes along the gradient's unit normal, and −1 while it goes against it.</summary>
    private int orientation;

    public CurveWalk(NewtonCorrector corrector, CurvePoint seed, int orientation)
    {
        this.corrector = corrector;
        this.seed = seed.At;
        this.orientation = orientation;
        seedTangent = orientation * seed.Gradient.UnitNormal;
        tangent = seedTangent;
        Points = [seed.At];
    }

    /// <summary>The points so far, from the seed on.</summary>
    public List<PlanePoint> Points { get; }

    private PlanePoint Current => Points[^1];

    public WalkEnding Run()
    {
        while (step > ShortestStep && Points.Count < MaxPoints)
        {
            if (TryStep() is { } ending)
            {
                return ending;
            }
        }

        return Current.DistanceToEdge < EdgeMargin ? WalkEnding.Edge : WalkEnding.Broken;
    }

    /// <summary>How far one can go along the tangent before one of the coordinates leaves [0, 1].</summary>
    private static double RoomAhead(double coordinate, double slope)
    {
        if (Math.Abs(slope) < Rounding)
        {
            return double.PositiveInfinity;
        }

        double gap = slope > 0 ? 1 - coordinate : coordinate;
        return gap / Math.Abs(slope);
    }

    /// <summary>Adds a point or shortens the step, and returns null; or ends the walk.</summary>
    private WalkEnding? TryStep()
    {
        double roomInX = RoomAhead(Current.X, tangent.X);
        double roomInY = RoomAhead(Current.Y, tangent.Y);
        double length = Math.Min(step, Math.Min(roomInX, roomInY));
        if (length < step && PassAlongEdge(roomInX < roomInY) is { } past)
        {
            return Advance(past, step);
        }

        if (length < Rounding)
        {
            return WalkEnding.Edge;
        }

        var guess = (Current + (length * tangent)).Clamped;
        var next = Correct(guess, endsOnSide: length == roomInX, endsOnTopOrBottom: length == roomInY);

        // A curve that is just outside leaves the corrector stuck on the edge, with nearly nothing to correct.
        bool isOutside = length == step && next is { At.DistanceToEdge: 0, Miss: > Rounding };
        if (next is null || isOutside || !StaysOnBranch(next.Value, guess, length))
        {
            step = length / 2;
            return null;
        }

        return Advance(next.Value, length);
    }

    private bool StaysOnBranch(CurvePoint next, PlanePoint guess, double length)
    {
        double turn = (OrientTangent(next.Gradient, length) - tangent).Length;
        return turn <= LargestTurn && (next.At - guess).Length <= LargestTurn * length;
    }

    /// <summary>Adds a point, and returns null unless that closes the curve.</summary>
    private WalkEnding? Advance(CurvePoint next, double length)
    {
        var nextTangent = orientation * next.Gradient.UnitNormal;
        if (PassesSeed(next.At, nextTangent, length))
        {
            Points.Add(seed);
            return WalkEnding.Closed;
        }

        if ((nextTangent - tangent).Length < LargestTurn / 2)
        {
            step = Math.Min(StepGrowth * step, LongestStep);
        }

        Points.Add(next.At);
        tangent = nextTangent;
        return null;
    }

    /// <summary>
    /// The tangent leaves the square within a step, but the curve may only touch the edge, or come near it. This gives
    /// the end of a whole step if the curve stays inside all the way, and otherwise null.
    /// </summary>
    private CurvePoint? PassAlongEdge(bool isSide)
    {
        PlanePoint outwards = isSide ? new(Math.Sign(tangent.X), 0) : new(0, Math.Sign(tangent.Y));
        double approach = tangent.Dot(outwards);
        if (approach > LargestTurn)
        {
            return null;
        }

        var guess = Current + (step * tangent);
        var next = corrector.CorrectAlong(guess.Clamped, tangent.UnitNormal);
        if (next is not { At.DistanceToEdge: > 0 } end || !StaysOnBranch(end, guess, step))
        {
            return null;
        }

        double retreat = -(orientation * end.Gradient.UnitNormal).Dot(outwards);
        if (retreat <= 0)
        {
            return end;
        }

        // The curve has turned back within the step. It was farthest out where its tangent lay along the edge.
        var apex = Current + (approach / (approach + retreat) * (end.At - Current));
        return corrector.CorrectAlong((apex + outwards).Clamped, outwards) is null ? null : end;
    }

    /// <summary>A guess on an edge of the square is corrected along that edge, so that the curve ends on it.</summary>
    private CurvePoint? Correct(PlanePoint guess, bool endsOnSide, bool endsOnTopOrBottom)
    {
        if (endsOnSide)
        {
            return corrector.CorrectAlong(guess with { X = Math.Round(guess.X) }, new PlanePoint(0, 1));
        }

        if (endsOnTopOrBottom)
        {
            return corrector.CorrectAlong(guess with { Y = Math.Round(guess.Y) }, new PlanePoint(1, 0));
        }

        return corrector.CorrectAlong(guess, tangent.UnitNormal);
    }

    /// <summary>
    /// The tangent at the end of a step. The gradient flips where branches cross, but also on a jump to a neighbouring
    /// branch. Only over a tiny step is it taken for a crossing, and the walk's orientation flipped with it.
    /// </summary>
    private PlanePoint OrientTangent(PlanePoint gradient, double length)
    {
        var normal = gradient.UnitNormal;
        bool pointsBack = (orientation * normal).Dot(tangent) < 0;
        if (pointsBack && length < CrossingStep)
        {
            orientation = -orientation;
        }

        return orientation * normal;
    }

    private bool PassesSeed(PlanePoint next, PlanePoint nextTangent, double length)
    {
        bool headsAsAtSeed = nextTangent.Dot(seedTangent) > ClosingAlignment;
        bool seedIsAhead = (seed - Current).Dot(tangent) > 0;
        return Points.Count >= FewestPointsInLoop
            && headsAsAtSeed
            && seedIsAhead
            && seed.DistanceToSegment(Current, next) <= ChordTolerance * length;
    }
}
