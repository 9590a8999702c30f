namespace AcidSweep.Numerics;

/// <summary>
/// How far a search's models were off at each resolution. The error falls at least with the square of the resolution on
/// a smooth function, in proportion to it at a kink, and not at all in noise.
/// </summary>
internal sealed class ErrorHistory
{
    /// <summary>A model is trusted after so many errors in a row below this share of its variation.</summary>
    private const int ErrorsToTrust = 3;
    private const double SmallShare = 0.1;

    /// <summary>The first errors at a resolution are those of the model from the one before.</summary>
    private const int ErrorsPerLevel = 6;

    /// <summary>An error that falls with less than this power of the resolution is mostly noise.</summary>
    private const double LeastPower = 0.4;

    /// <summary>An error below this share of the variation does not hinder a search, whatever its cause.</summary>
    private const double HarmlessShare = 0.05;

    private readonly List<Level> levels = [];
    private readonly List<(double Error, double Variation)> atThisLevel = [];
    private int smallInARow;
    private int total;

    /// <summary>How many resolutions it has been through.</summary>
    public int LevelCount => levels.Count;

    /// <summary>Whether the latest predictions were so good that no further point is needed.</summary>
    public bool AreSmall => total > 0 && smallInARow >= Math.Min(total, ErrorsToTrust);

    /// <summary>Whether the error has stopped falling with the resolution.</summary>
    public bool HaveLevelledOff =>
        levels is [.., var coarse, _, var fine]
        && fine.Error >= coarse.Error * Math.Pow(fine.Resolution / coarse.Resolution, LeastPower)
        && fine.Error > HarmlessShare * fine.Variation;

    /// <summary>The finest resolution at which the function changed by more than so much, or else the first.</summary>
    public double? ResolutionWith(double variation) =>
        (levels.FindLast(level => level.Variation > variation) ?? levels.FirstOrDefault())?.Resolution;

    /// <summary>Notes a prediction's error, and how much the model changed over the radius.</summary>
    public void Add(double error, double variation)
    {
        atThisLevel.Add((error, variation));
        smallInARow = error / variation <= SmallShare ? smallInARow + 1 : 0;
        total++;
    }

    /// <summary>The search has gone back to a resolution, so what it saw at finer ones was somewhere else.</summary>
    public void ForgetFrom(double resolution) => levels.RemoveAll(level => level.Resolution <= resolution);

    public void EndLevel(double resolution)
    {
        var latest = atThisLevel.TakeLast(ErrorsPerLevel).ToList();
        if (latest.Count > 0)
        {
            double error = SmallAlgebra.Median(latest.Select(each => each.Error));
            levels.Add(new(resolution, error, SmallAlgebra.Median(latest.Select(each => each.Variation))));
        }

        atThisLevel.Clear();
    }

    private sealed record Level(double Resolution, double Error, double Variation);
}
