namespace AcidSweep.Counting;

/// <summary>
/// Means under the filter of a chain of any size. E[Lv] = 0 for the filter's generator L and any function v, so the
/// mean of reward − Lv is the answer whatever v is, and for a good v it is nearly constant. Collocation finds such a v
/// on a grid, which many states rule out. Here it is fitted on simulated posteriors, and a few thousand others then
/// give the digits that would take a plain simulation years.
/// </summary>
internal static class ControlVariates
{
    public const string Method = "control-variates";

    /// <summary>The default tolerance for chains of up to so many states, and for all else.</summary>
    public const int MostStatesOfSmallChain = 12;
    public const double ToleranceForSmallChains = 1e-6;
    public const double ToleranceForLargeModels = 1e-4;

    /// <summary>The truth is often two errors away, so the error aims at this share of the tolerance.</summary>
    private const double AimedShare = 0.4;

    /// <summary>A value that is next to 0 aims at this share of what it is allowed, and at no relative error.</summary>
    private const double LeastShareOfAllowance = 1e-3;

    // Slopes that no tolerance holds, as in a search, aim at so many times that of the value, and at least at this.
    private const double UncheckedSlopeRatio = 2;
    private const double LeastUncheckedSlopeError = 2e-5;

    /// <summary>A search makes many evaluations, and one with a larger basis than this takes seconds.</summary>
    private const int MostFunctionsForUncheckedSlopes = 192;

    // The most work for one mean. A multiplication of vectors takes about a nanosecond.
    private const long WorkForSmallChains = 4_000_000_000;
    private const long WorkForLargeModels = 50_000_000_000;

    /// <summary>The effort for one of a point's means.</summary>
    public static Effort EffortFor(
        int term,
        double tolerance,
        bool isSmall,
        FitPurpose purpose,
        CancellationToken stop
    ) =>
        new(
            RandomStream.Key((ulong)purpose.Seed, term),
            isSmall ? WorkForSmallChains : WorkForLargeModels,
            tolerance,
            purpose.WithSlopes,
            stop
        );

    /// <summary>
    /// A result, with the errors of its slopes as <see cref="MeanTerm.WithSlopes"/> gives them, and the size that its
    /// tolerance is relative to.
    /// </summary>
    public static Estimate<T> EstimateOf<T>(T value, double error, T slopeErrors, Accuracy accuracy, double size)
        where T : unmanaged, IScalar<T>
    {
        // No mean that is solved for is ever negative, so a value below 0 is noise.
        var estimate = new Estimate<T>(
            PartWise.WithValue(value, Math.Max(value.Value, 0)),
            error,
            Method,
            accuracy.Tolerance,
            accuracy.Allowed(size)
        )
        {
            SlopeErrors = [.. PartWise.Of(ref slopeErrors)],
        };
        return estimate.Converged
            ? estimate
            : estimate with
            {
                Doubt = "did not reach the tolerance within the limit on its work",
            };
    }

    /// <summary>The error of a sum of independent terms.</summary>
    public static double ErrorOf(IEnumerable<MeanTerm> terms) => Math.Sqrt(terms.Sum(term => term.Error * term.Error));

    /// <summary>
    /// The parameters, with their logarithms moving in three fixed directions of mixed signs. The errors of the slopes
    /// along those stand for all, so the fits do not depend on which derivatives a pass asks for.
    /// </summary>
    public static Dual[] TrialDirections(double[] values, IReadOnlyList<Parameter> parameters)
    {
        var signs = new RandomStream(key: 0);
        var moving = new Dual[values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            moving[i] = values[i];
            for (int direction = 0; direction < Dual.Directions && !parameters[i].Domain.Whole; direction++)
            {
                moving[i] += (signs.Below(2) == 0 ? values[i] : -values[i]) * Dual.Seed(direction);
            }
        }

        return moving;
    }

    /// <summary>Improves the terms of a sum until its error meets an accuracy, or none can be improved.</summary>
    /// <param name="terms">The terms.</param>
    /// <param name="sum">Gives the present value of their sum.</param>
    /// <param name="accuracy">The accuracy.</param>
    public static void Refine(IReadOnlyList<MeanTerm> terms, Func<double> sum, Accuracy accuracy)
    {
        List<MeanTerm> open = [.. terms];
        while (open.Count > 0)
        {
            double aim = AimedShare * Wanted(sum(), accuracy);
            var next = ErrorOf(terms) > aim ? open.MaxBy(term => term.Error) : open.Find(term => !term.IsTrusted);
            if (next is null)
            {
                return;
            }

            // A term gets what the others leave of the aim, and at least an equal share.
            double others = ErrorOf(terms.Where(term => term != next));
            double target = Math.Sqrt(Math.Max((aim * aim) - (others * others), aim * aim / terms.Count));
            if (!next.TryImprove(target))
            {
                open.Remove(next);
            }
        }
    }

    /// <summary>The same, and then enlarges their bases until the slopes are good too.</summary>
    /// <param name="terms">The terms, each with its chain along the <see cref="TrialDirections"/>.</param>
    /// <param name="sum">Gives the present value of their sum.</param>
    /// <param name="accuracy">The accuracy.</param>
    /// <param name="checksSlopes">Whether the slopes are held to it.</param>
    public static void RefineWithSlopes(
        IReadOnlyList<(MeanTerm Term, StationaryChain<Dual> Trial)> terms,
        Func<double> sum,
        Accuracy accuracy,
        bool checksSlopes
    )
    {
        MeanTerm[] means = [.. terms.Select(pair => pair.Term)];
        double unheld = Math.Max(UncheckedSlopeRatio, LeastUncheckedSlopeError / accuracy.Tolerance);
        Refine(means, sum, accuracy);
        foreach (var (term, trial) in terms)
        {
            double aim = (checksSlopes ? AimedShare : unheld) * Wanted(sum(), accuracy) / terms.Count;
            term.RefineSlopes(trial, aim, checksSlopes ? int.MaxValue : MostFunctionsForUncheckedSlopes);
        }

        Refine(means, sum, accuracy);
    }

    private static double Wanted(double value, Accuracy accuracy) =>
        Math.Max(accuracy.Aim(value), LeastShareOfAllowance * accuracy.Allowed(value));
}
