namespace AcidSweep.Counting;

/// <summary>
/// Makes a solver do more than its value needs, for the sake of its derivatives. Two solutions of different sizes show
/// their error, which no solver estimates by itself. The default changes nothing.
/// </summary>
/// <param name="Steps">How many sizes to go on from the one at which it would stop.</param>
/// <param name="CheckedOrder">
/// The highest order that is wanted, or 0 if none is checked. At 1 a solver aims low enough that
/// <see cref="Estimate{T}.GradientErrorRatio"/> can clear the gradient. At 2 it may leave the third derivative NaN.
/// </param>
internal readonly record struct Oversize(int Steps, int CheckedOrder)
{
    public const int MaxSteps = 8;

    /// <summary>Where the steps lead in a list of sizes. The first leads down if it cannot go up.</summary>
    /// <param name="level">The level at which the solver would stop.</param>
    /// <param name="lastLevel">The largest level.</param>
    /// <param name="looksBackFirst">
    /// Whether the first step leads down in any case. That suits a solver whose cost grows steeply, and whose last few
    /// sizes must agree anyway.
    /// </param>
    public int LevelFrom(int level, int lastLevel, bool looksBackFirst)
    {
        bool firstLeadsDown = looksBackFirst || level == lastLevel;
        if (Steps == 0 || !firstLeadsDown)
        {
            return Math.Min(level + Steps, lastLevel);
        }

        return Steps == 1 ? Math.Max(level - 1, 0) : Math.Min(level + Steps - 1, lastLevel);
    }
}
