namespace AcidSweep.Numerics;

/// <summary>What ended the level stretch of a <see cref="Walk"/>.</summary>
internal enum WalkEnd
{
    /// <summary>A clearly better point.</summary>
    Fall,

    /// <summary>The objective clearly rises.</summary>
    Rise,

    /// <summary>The box leaves no more room.</summary>
    Bound,

    /// <summary>The problem is undefined beyond, or cannot be made feasible.</summary>
    Barrier,

    /// <summary>Nothing did.</summary>
    Open,
}

/// <summary>
/// Finds out by values alone how the objective first changes in one direction from a centre. It assumes no scale: the
/// probes lengthen while the objective is level and shorten while it is not, and then close in on the edge between.
/// </summary>
internal sealed class Walk
{
    /// <summary>
    /// The first factor by which a level probe is lengthened. It doubles each time, up to the second.
    /// </summary>
    private const double FirstGrowth = 4;
    private const double GreatestGrowth = 1e4;

    /// <summary>A slope that leads down shows at one of the lengths that are this factor apart.</summary>
    private const double Shrinkage = 16;

    /// <summary>A scale may be that of a coordinate that is all but zero, so only the problem limits a walk.</summary>
    private const double Longest = 1e200;

    /// <summary>A scale can be too large by as much as units differ, which is twice 20 decades.</summary>
    private const double Shortest = 1e-40;

    /// <summary>A rise of at most so many tolerances is the start of one, with no dip before it.</summary>
    private const double SlightRiseInTolerances = 1e3;

    /// <summary>The edge is found once the lengths on its two sides have this ratio.</summary>
    private const double EdgeRatio = 1.001;

    /// <summary>
    /// From the first of these multiples of the edge's length to the second, a smooth rise grows about 16 times or
    /// more, and one from a corner 4 times. The third number parts them.
    /// </summary>
    private const double NearCornerProbe = 3;
    private const double FarCornerProbe = 12;
    private const double LeastSmoothGrowth = 8;

    /// <summary>Nearer to the centre than this, the rounding of the point hides the shape of a rise.</summary>
    private const double ShortestCornerProbe = 1e-13;

    private readonly Neighbourhood neighbourhood;
    private readonly double[] direction;
    private readonly PrincipalAxis[] sides;
    private double edgeLength = double.PositiveInfinity;

    /// <summary>The nearest probe that is not level; null if that was undefined.</summary>
    private Sample? edge;

    private Walk(Neighbourhood neighbourhood, double[] direction, PrincipalAxis[] sides)
    {
        this.neighbourhood = neighbourhood;
        this.direction = direction;
        this.sides = sides;
        LastLevel = neighbourhood.Centre;
    }

    public WalkEnd End { get; private set; }

    /// <summary>How far the objective was seen to stay level.</summary>
    public double LevelLength { get; private set; }

    /// <summary>How far the nearest probe is that is not level, or else the farthest that is.</summary>
    public double Reach => double.IsFinite(edgeLength) ? edgeLength : LevelLength;

    /// <summary>The farthest probe that is level.</summary>
    public Sample LastLevel { get; private set; }

    /// <summary>How far above the centre the nearest probe is that is not level; NaN if there is none.</summary>
    public double FirstRise => edge is null ? double.NaN : neighbourhood.Rise(edge);

    private IProblem Problem => neighbourhood.Problem;

    /// <summary>Takes a walk. The neighbourhood keeps any better point that it comes across.</summary>
    /// <param name="neighbourhood">The centre and its surroundings.</param>
    /// <param name="direction">Where to go.</param>
    /// <param name="firstLength">A guess at where the objective starts to change.</param>
    /// <param name="sides">The other axes. Each probe descends the stiff ones.</param>
    public static Walk Take(Neighbourhood neighbourhood, double[] direction, double firstLength, PrincipalAxis[] sides)
    {
        var walk = new Walk(neighbourhood, direction, sides);
        walk.End = walk.Run(firstLength);
        return walk;
    }

    /// <summary>Whether the rise starts with its full slope, as beside a kink. It takes two more probes.</summary>
    public bool RisesFromCorner()
    {
        double length = Math.Max(edgeLength, ShortestCornerProbe);
        if (End != WalkEnd.Rise || Probe(NearCornerProbe * length) is not { } near)
        {
            return false;
        }

        // A rise that the box cuts short cannot be told from a corner.
        return Probe(FarCornerProbe * length) is { } far
            && neighbourhood.Rise(far) < LeastSmoothGrowth * neighbourhood.Rise(near);
    }

    private WalkEnd Run(double length)
    {
        double growth = FirstGrowth;
        while (!IsAtBound(LevelLength))
        {
            var probe = Probe(length);
            if (neighbourhood.Better is not null)
            {
                FollowFall(length);
                return WalkEnd.Fall;
            }

            Record(probe, length);
            if (double.IsFinite(edgeLength))
            {
                if (HasFoundEdge())
                {
                    return edge is null ? WalkEnd.Barrier : WalkEnd.Rise;
                }

                length = LevelLength == 0 ? length / Shrinkage : Math.Sqrt(LevelLength) * Math.Sqrt(edgeLength);
            }
            else if (length > Longest || Problem.HasRunAway(LastLevel.At))
            {
                return WalkEnd.Open;
            }
            else
            {
                length *= growth;
                growth = Math.Min(2 * growth, GreatestGrowth);
            }
        }

        return WalkEnd.Bound;
    }

    private Sample? Probe(double length)
    {
        var probe = neighbourhood.Probe(length, direction);
        return probe is null ? null : neighbourhood.Settle(probe, sides);
    }

    private void Record(Sample? probe, double length)
    {
        // A first probe may be level by chance, on the far side of a dip that the slope promises.
        bool isByChance = LevelLength == 0 && SlopeCounts(length) && !IsAtBound(length);
        if (probe is not null && neighbourhood.IsLevel(probe) && !isByChance)
        {
            LevelLength = length;
            LastLevel = probe;
        }
        else
        {
            edgeLength = length;
            edge = probe;
        }
    }

    private bool HasFoundEdge() => IsStartOfRise() || edgeLength < EdgeRatio * LevelLength || edgeLength < Shortest;

    /// <summary>Whether the edge is so little above the centre that no dip can lie before it.</summary>
    private bool IsStartOfRise()
    {
        if (edge is null || SlopeCounts(edgeLength))
        {
            return false;
        }

        // A probe that has stopped climbing may be far out on the rim of a narrow well.
        double rise = neighbourhood.Rise(edge);
        bool isClimbing = 2 * neighbourhood.SlopeAt(edge, direction) * edgeLength >= rise;
        return rise <= SlightRiseInTolerances * neighbourhood.Tolerance && (isClimbing || LevelLength > 0);
    }

    private bool SlopeCounts(double length) =>
        -neighbourhood.SlopeAt(neighbourhood.Centre, direction) * length
        > SlightRiseInTolerances * neighbourhood.Tolerance;

    /// <summary>Whether no longer move gets any further.</summary>
    private bool IsAtBound(double length)
    {
        double[] at = Problem.Move(neighbourhood.Centre.At, length, direction);
        return direction.Index().All(entry => entry.Item == 0 || at[entry.Index] == BoundAhead(entry.Index));
    }

    private double BoundAhead(int i) => direction[i] > 0 ? Problem.Upper[i] : Problem.Lower[i];

    /// <summary>Goes on while that gains, since a descent from a barely better point would hardly get going.</summary>
    private void FollowFall(double length)
    {
        Sample? best = null;
        while (!ReferenceEquals(best, neighbourhood.Better) && length < Longest)
        {
            best = neighbourhood.Better;
            length *= FirstGrowth;
            if (!Problem.HasRunAway(best!.At))
            {
                Probe(length);
            }
        }
    }
}
