using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>Gathers the <see cref="Crossing"/>s of the axes in doubt, and says if they enclose a minimum.</summary>
/// <param name="neighbourhood">The point and its surroundings.</param>
/// <param name="axes">All axes, in doubt or not.</param>
/// <param name="isCoarse">Whether they come from values of few digits.</param>
internal sealed class Enclosure(Neighbourhood neighbourhood, PrincipalAxis[] axes, bool isCoarse)
{
    /// <summary>
    /// The probes between axes. The first lets terms of third order rise above the noise. The others are for a narrow
    /// dip, or for a scale that is far too large.
    /// </summary>
    private static readonly double[] LengthsInScales = [0.2, 0.02, 1e-8, 1e-70];
    private static readonly double[] LengthsInReaches = [1, 30, 0.03];

    private readonly List<Crossing> crossings = [];
    private bool isOnOpenKink;

    private Sample Centre => neighbourhood.Centre;

    private bool HasSlope => InfinityNorm(Centre.ObjectiveGradient) > 0;

    public void Cross(PrincipalAxis axis)
    {
        if (neighbourhood.Better is null && Crossing.Along(axis, axes, neighbourhood) is { } crossing)
        {
            crossings.Add(crossing);
        }
    }

    /// <summary>Looks further along those axes together of which second derivatives say nothing.</summary>
    public void Explore()
    {
        var exploration = new Exploration(neighbourhood);
        Crossing[] doubtful = [.. crossings.Where(crossing => !crossing.Axis.IsStiff)];
        if (doubtful.Length > 1)
        {
            // The scales may be guesses, so the lengths that the walks found are tried as well.
            exploration.BetweenAxes([.. doubtful.Select(one => one.Axis.Direction)], LengthsInScales);
            exploration.BetweenAxes(
                [.. doubtful.Select(one => Scaled(one.Reach, one.Axis.Direction))],
                LengthsInReaches
            );
        }

        int longAxes = crossings.Count(crossing => crossing.IsLong);
        bool mayBePlateau = longAxes == axes.Length || (longAxes > 0 && doubtful.Length == axes.Length);

        // A solver is costly, and its slopes still show the way where its values are too close to tell apart.
        bool hasGuidance = HasSlope && !Centre.MayHideSlopes && !neighbourhood.Problem.IsClosedForm;
        if (mayBePlateau && !hasGuidance && neighbourhood.Better is null)
        {
            exploration.AcrossPlateau([.. axes.Select(axis => axis.Direction)]);
        }

        if (neighbourhood.Better is null && IsOnKink())
        {
            isOnOpenKink = !new KinkSearch(neighbourhood, axes).IsStationary();
        }
    }

    /// <summary>The first <see cref="Crossing.BoundAhead"/>, if there is one.</summary>
    public Sample? BoundAhead() =>
        crossings.Select(crossing => crossing.BoundAhead()).FirstOrDefault(sample => sample is not null);

    /// <summary>The verdict on a point whose value has converged, and around which nothing better was found.</summary>
    public Verdict Conclude(Func<int, bool> hasDrifted)
    {
        // A valley that still falls is unlikely to be at zero just here, whereas a perfect fit has its floor there.
        bool isAtZero = Math.Abs(Centre.Objective) <= neighbourhood.Tolerance && !Centre.HasUnderflowed;
        if (crossings.Exists(crossing => crossing.LevelsOff() || (!isAtZero && crossing.EndsADrift(hasDrifted))))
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

        if (crossings.Exists(crossing => crossing.SlopesIntoBarrier))
        {
            return Verdict.Stalled;
        }

        return isOnOpenKink ? Verdict.Kink : Verdict.Optimal;
    }

    /// <summary>Whether the objective is level though it depends on the variables, or may do so.</summary>
    private bool IsPlateau()
    {
        int levelAxes = crossings.Count(crossing => crossing.IsLevel);
        bool isUnheld = axes.Length == Centre.At.Length;
        bool isLevelAllAround = levelAxes == axes.Length && (HasSlope ? isUnheld : Centre.MayHideSlopes);
        return isLevelAllAround || (levelAxes > 0 && Centre.HasUnderflowed);
    }

    /// <summary>
    /// Whether a flat axis may rise only because it misses the floor of a valley. A Hessian of few digits cannot tell
    /// the direction well enough.
    /// </summary>
    private bool MayHideValley() =>
        isCoarse && crossings.Exists(crossing => crossing.Axis.MayBeValley && !crossing.IsLevel);

    /// <summary>Whether two axes cross a kink. If only one does, the others lie along it and have settled it.</summary>
    private bool IsOnKink()
    {
        // An exact Hessian is blind to a kink beside the point, but a measured one would not have been stiff.
        bool isExact = neighbourhood.Problem.IsClosedForm;
        Crossing[] suspects = [.. crossings.Where(one => !one.IsLevel && (isExact || !one.Axis.IsStiff))];
        return suspects.Length > 1 && suspects.Count(crossing => crossing.HasCorner()) > 1;
    }
}
