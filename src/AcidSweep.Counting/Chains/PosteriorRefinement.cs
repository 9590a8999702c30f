namespace AcidSweep.Counting;

/// <summary>One solve of a <see cref="PosteriorCollocation"/>, per unit time.</summary>
/// <param name="Value">The reward's mean.</param>
/// <param name="Error">Its estimated error.</param>
/// <param name="RuleError">The part of that which comes from the rule over the gap.</param>
/// <param name="Aim">The error at which to stop.</param>
internal readonly record struct PosteriorAttempt(double Value, double Error, double RuleError, double Aim);

/// <summary>What the next attempt is to have.</summary>
internal readonly record struct PosteriorImprovements(bool FinerRule, bool LargerGrid, bool TunedChart);

/// <summary>
/// Chooses what a <see cref="PosteriorCollocation"/> tries next, from the attempts so far. An error can come from too
/// few polynomials, from too few nodes over the gap, or from a chart that misses a layer. The thresholds are empirical.
/// They decide how soon the error falls, and have no part in estimating it.
/// </summary>
internal struct PosteriorRefinement
{
    // In one dimension the first size is a guess: for each factor e of accuracy, so many polynomials, and so many more
    // for each unit of the axis's half range.
    private const double SizePerLog = 0.33;
    private const double SizePerLogAndWidth = 0.28;

    // The rule's error matters once it passes all of these: shares of the aim and of the error, and times the rounding.
    private const double RuleShareOfAim = 0.1;
    private const double RuleShareOfError = 0.02;
    private const double RuleOverRounding = 3;

    /// <summary>
    /// From this share of the error on, the rule is the main fault, and more polynomials would be wasted.
    /// </summary>
    private const double DominantRuleShare = 0.3;

    // An error that keeps this share from one attempt to the next has stalled, unless it is this near to rounding.
    private const double StalledShare = 0.5;
    private const double StalledOverRounding = 10;

    /// <summary>A good first chart seldom needs more attempts than this.</summary>
    private const int AttemptsBeforeTuning = 3;

    /// <summary>
    /// In several dimensions tuning is dear, and pays only if the error is still this many times the aim.
    /// </summary>
    private const double FarFromAim = 1000;

    /// <summary>The polynomials in each direction, size after size, by the number of dimensions.</summary>
    private static readonly int[][] SizesByDimensions =
    [
        [1],
        [8, 10, 12, 14, 16, 19, 22, 26, 32, 40, 56, 80, 112, 160],
        [6, 8, 10, 12, 14, 17, 20, 24, 28, 33, 39, 46],
        [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14],
    ];

    private readonly int dimensions;
    private readonly int[] sizes;
    private readonly double roundingError;
    private int level;
    private int attemptNumber = 1;

    // These are NaN until there has been an attempt, or two, and every comparison with them is false.
    private double lastValue = double.NaN;
    private double lastError = double.NaN;
    private double lastChange = double.NaN;

    public PosteriorRefinement(ReadOnlySpan<ShareAxis> axes, double tolerance, double roundingError)
    {
        dimensions = axes.Length;
        sizes = SizesByDimensions[dimensions];
        this.roundingError = roundingError;
        level = dimensions == 1 ? FirstLevel(sizes, axes[0], tolerance) : 0;
    }

    /// <summary>The grid for the present attempt.</summary>
    public readonly TensorGrid Grid => new(sizes[level], dimensions);

    public readonly bool IsAtLargestGrid => level == sizes.Length - 1;

    /// <summary>Whether there are two earlier values to compare a new one with.</summary>
    public readonly bool HasTwoChanges => !double.IsNaN(lastChange);

    /// <summary>The larger of the change to this value and the change before it.</summary>
    public readonly double LargerChange(double value) => Math.Max(Math.Abs(value - lastValue), lastChange);

    /// <summary>About how many polynomials reach a tolerance in one dimension.</summary>
    public static double GuessSize(ShareAxis axis, double tolerance) =>
        -Math.Log(tolerance) * (SizePerLog + (SizePerLogAndWidth / axis.Slope));

    public readonly PosteriorImprovements Choose(PosteriorAttempt attempt, bool canRefineRule)
    {
        bool finerRule = canRefineRule && (HasStalled(attempt) || RuleErrorMatters(attempt));

        // In several dimensions the grid grows in any case, since the error may be read from the changes between sizes.
        bool gridMatters = !finerRule || dimensions > 1 || attempt.RuleError < DominantRuleShare * attempt.Error;
        bool largerGrid = gridMatters && !IsAtLargestGrid;
        return new(finerRule, largerGrid, ConvergesSlowly(attempt));
    }

    /// <summary>Records the last attempt that the value needs, and moves on to the grid of an oversize.</summary>
    public void AdvanceBy(PosteriorAttempt attempt, Oversize oversize)
    {
        Advance(attempt, next: default);
        int oversized = oversize.LevelFrom(level, lastLevel: sizes.Length - 1, looksBackFirst: dimensions > 1);
        if (oversized < level)
        {
            // The changes tell nothing of a smaller grid.
            lastChange = double.NaN;
        }

        level = oversized;
    }

    /// <summary>Records an attempt, and moves on to the next.</summary>
    public void Advance(PosteriorAttempt attempt, PosteriorImprovements next)
    {
        // Agreement between two attempts on the same grid says nothing of the grid, so the earlier change is kept then.
        lastChange = next.LargerGrid ? Math.Abs(attempt.Value - lastValue) : LargerChange(attempt.Value);
        lastValue = attempt.Value;
        lastError = attempt.Error;
        attemptNumber++;
        if (next.LargerGrid)
        {
            level++;
        }
    }

    /// <summary>The first size that reaches the guess, but never the last, so that there is room to refine.</summary>
    private static int FirstLevel(int[] sizes, ShareAxis axis, double tolerance)
    {
        double guess = GuessSize(axis, tolerance);
        int level = 0;
        while (level + 2 < sizes.Length && sizes[level] < guess)
        {
            level++;
        }

        return level;
    }

    /// <summary>
    /// The rule is tested at three nodes only, so an error that will not fall is blamed on it as well.
    /// </summary>
    private readonly bool HasStalled(PosteriorAttempt attempt) =>
        dimensions == 1
        && attempt.Error > StalledShare * lastError
        && attempt.Error > StalledOverRounding * roundingError;

    private readonly bool RuleErrorMatters(PosteriorAttempt attempt) =>
        attempt.RuleError > RuleShareOfAim * attempt.Aim
        && attempt.RuleError > RuleShareOfError * attempt.Error
        && attempt.RuleError > RuleOverRounding * roundingError;

    /// <summary>Whether to tune the chart. In one dimension that is cheap, and is done again and again.</summary>
    private readonly bool ConvergesSlowly(PosteriorAttempt attempt) =>
        dimensions switch
        {
            0 => false,
            1 => attemptNumber % AttemptsBeforeTuning == 0,
            _ => attemptNumber == AttemptsBeforeTuning && attempt.Error > FarFromAim * attempt.Aim,
        };
}
