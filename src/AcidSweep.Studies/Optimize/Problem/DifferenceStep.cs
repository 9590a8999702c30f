namespace AcidSweep.Studies;

/// <summary>
/// The step of the differences along one coordinate. It follows the functions, not the coordinate's units: it grows
/// until their differences stand clear of their noise, and shrinks while they bend too much over it. With a relative
/// noise ε, a central difference is best where the second difference is ε^(2/3) of the value. See P. E. Gill, W.
/// Murray, M. A. Saunders and M. H. Wright, "Computing forward-difference intervals for numerical optimization" (1983).
/// </summary>
internal sealed class DifferenceStep(Coordinate coordinate)
{
    /// <summary>The first step, over the coordinate: the cube root of a double's precision.</summary>
    private const double FirstShare = 6e-6;

    /// <summary>The shortest step, over the coordinate. Code that adds it to something larger still sees it.</summary>
    private const double ShortestShare = 1e-11;

    /// <summary>The limits on a step, which leave room for units of 20 decades each way.</summary>
    private const double ShortestStep = 1e-50;
    private const double LongestStep = 1e30;
    private const double LongestInLogarithm = 4;

    /// <summary>A box is at least this many steps wide, so that one side has room for two.</summary>
    private const double StepsInBox = 4;

    /// <summary>
    /// A step stays as it is while it is within this factor of the best, since a change costs evaluations.
    /// </summary>
    private const double Slack = 5;

    /// <summary>
    /// A step changes by at most this factor at a time, as differences lost in noise give no measure.
    /// </summary>
    private const double GreatestChange = 1e3;

    /// <summary>Enough of those changes to reach either limit.</summary>
    private const int MaxAttempts = 16;

    /// <summary>A value near zero is treated as if it were this many times its noise.</summary>
    private const double LeastSizeInNoises = 1e4;

    /// <summary>
    /// A bend of this share of the rise costs the slope about its square, which a descent does not feel.
    /// </summary>
    private const double HarmlessBend = 1e-3;

    /// <summary>Differences of so many times the noise give a slope's sign and rough size.</summary>
    private const double ClearChangeInNoises = 10;

    private double step = double.NaN;

    /// <summary>What <see cref="Fit"/> has ended with. It is null if the functions are undefined all around.</summary>
    public Stencil? Fitted { get; private set; }

    /// <summary>Whether its differences did not shrink with the step then, as if they were all noise.</summary>
    public bool SeemedNoisy { get; private set; }

    /// <summary>
    /// A stencil for the rare point where an exact model has no slope. Only the sign of the very first change matters
    /// there, so the step is the shortest that shows one.
    /// </summary>
    public Stencil? Shortest(double position, double[] centre, Stencil.Line line)
    {
        double length = Limit(FirstStep(position), position);
        var shortest = Stencil.Around(position, centre, length, line);
        while (Limit(length / GreatestChange, position) is var shorter && shorter < length)
        {
            length = shorter;
            var stencil = Stencil.Around(position, centre, length, line);
            if (shortest is not null && (stencil is null || !ShowsChange(stencil)))
            {
                break;
            }

            shortest = stencil;
        }

        return shortest;
    }

    /// <summary>
    /// Finds a stencil with a fitting step, which is kept for the next point. It yields each step before it tries it,
    /// so that the trials of all coordinates can run side by side.
    /// </summary>
    /// <param name="position">The coordinate's value.</param>
    /// <param name="centre">The functions there.</param>
    /// <param name="line">The functions nearby.</param>
    /// <param name="termSizes">
    /// For each function, the size of its terms in all variables; NaN if its slope is known.
    /// </param>
    public IEnumerable<double> Fit(double position, double[] centre, Stencil.Line line, double[] termSizes)
    {
        step = Limit(double.IsNaN(step) ? FirstStep(position) : step, position);
        double tooShort = 0;
        double tooLong = double.PositiveInfinity;
        Stencil? best = null;
        SeemedNoisy = false;
        for (int attempt = 0; attempt < MaxAttempts; attempt++)
        {
            yield return step;
            var stencil = Stencil.Around(position, centre, step, line);
            SeemedNoisy |= stencil?.Step < best?.Step && HasLevelledOff(stencil!, best!);
            double change = stencil is null ? 1 / GreatestChange : WantedChange(stencil, position, termSizes);
            if (change is >= 1 / Slack and <= Slack)
            {
                Fitted = stencil;
                yield break;
            }

            if (change > 1 && tooShort > 0 && HasLevelledOff(best!, stencil!))
            {
                break;
            }

            if (change > 1)
            {
                tooShort = step;
            }
            else
            {
                tooLong = step;
            }

            // If no step fits, one that is too short errs by its noise, but one that is too long by any amount.
            best = change > 1 || tooShort == 0 ? stencil ?? best : best;
            double next = Limit(step * change, position);
            if (next == step || tooLong < Slack * tooShort)
            {
                break;
            }

            step = next > tooShort && next < tooLong ? next : Math.Sqrt(tooShort * tooLong);
        }

        // A step that is too short to fit may already reach past all that the functions do. The next point starts anew.
        step = best is null || (tooShort > 0 && ShowsChange(best)) ? double.NaN : best.Step;
        Fitted = best;
    }

    private static bool ShowsChange(Stencil stencil) =>
        stencil.Rise(0) + stencil.Bend(0) > ClearChangeInNoises * stencil.Noise(0);

    /// <summary>
    /// Whether the objective's differences were clear already, and have not kept up with a longer step.
    /// </summary>
    private static bool HasLevelledOff(Stencil shorter, Stencil longer)
    {
        double growth = (longer.Rise(0) + longer.Bend(0)) / (shorter.Rise(0) + shorter.Bend(0));
        return ShowsChange(shorter) && growth < longer.Step / shorter.Step / Slack;
    }

    /// <summary>The factor for the step that the most sensitive function asks for.</summary>
    private static double WantedChange(Stencil stencil, double position, double[] termSizes)
    {
        double change = GreatestChange;
        for (int j = 0; j < termSizes.Length; j++)
        {
            double rise = stencil.Rise(j);
            double bend = stencil.Bend(j);
            if (double.IsNaN(termSizes[j]) || rise + bend == 0)
            {
                continue;
            }

            // The terms' sizes come from another point, and are believed only as far as they leave this one digits.
            double ownSize = Math.Abs(stencil.Value(j)) + Math.Abs(position * stencil.Slope(j));
            double size = ownSize + Math.Min(termSizes[j], ownSize / ShortestShare);
            double noise = Math.Max(stencil.Noise(j), Coordinate.Spacing * size);
            double margin = Math.Cbrt(Math.Max(size / noise, LeastSizeInNoises));
            double wanted = Math.Min(Math.Sqrt(noise * margin / bend), noise * margin * margin / rise);

            // At the origin, a function that is zero there has no size. Any step will do over which it is straight.
            double withoutSize = bend <= HarmlessBend * rise ? 1 : 0;
            change = Math.Min(change, size > 0 && noise > 0 ? wanted : withoutSize);
        }

        return Math.Max(change, 1 / GreatestChange);
    }

    private double FirstStep(double position)
    {
        bool hasSize = position != 0 && !coordinate.Log;
        return FirstShare * Math.Min(hasSize ? Math.Abs(position) : 1, coordinate.Upper - coordinate.Lower);
    }

    private double Limit(double wanted, double position)
    {
        double size = coordinate.Log ? Math.Max(Math.Abs(position), 1) : Math.Abs(position);
        double shortest = Math.Max(ShortestShare * size, ShortestStep);
        double longest = coordinate.Log ? LongestInLogarithm : Math.Max(LongestStep, size);
        return Math.Min(Math.Clamp(wanted, shortest, longest), (coordinate.Upper - coordinate.Lower) / StepsInBox);
    }
}
