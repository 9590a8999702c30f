namespace AcidSweep.Counting;

/// <summary>
/// Means under the ACID of an irreducible chain with up to four emitting states, by collocating the
/// <see cref="PosteriorEquation"/> on ever larger grids. The largest residual over all posteriors would bound the
/// error. It is sampled between the nodes, under a finer rule for the gap, and so estimates it. Beyond two emitting
/// states the residual is ruled by corners that the filter never visits, so three successive sizes that
/// agree count too.
/// </summary>
internal ref struct PosteriorCollocation
{
    /// <summary>
    /// Each emitting state adds a dimension, and a fourth dimension would make the dense solve too dear.
    /// </summary>
    public const int MaxEmitting = 4;

    // What the largest grids reach for three and for four emitting states, in reasonable time.
    private const double DefaultToleranceForThree = 1e-6;
    private const double DefaultToleranceForFour = 1e-4;

    /// <summary>Beyond a grid of so many nodes, control variates are faster.</summary>
    private const int LargestBriefGrid = 196;

    // Second and third derivatives converge later than the value, so for them it aims this much lower. With several
    // dimensions the grids leave less room for that.
    private const double DerivativeMarginUpToOneDimension = 1e-2;
    private const double DerivativeMarginInMoreDimensions = 0.1;

    /// <summary>
    /// Holds up to one dimension. The largest ratio found at 1,500 points of DOnSOff, with rates from 1e-5 to 1e4,
    /// was 16.
    /// </summary>
    private const double GradientErrorRatio = 40;

    /// <summary>
    /// Each order multiplies the error of a rule of 8 nodes by up to 16. So one whose error is below this share of the
    /// aim, itself a tenth of the tolerance, is good for a third derivative.
    /// </summary>
    private const double SpareRuleShare = 2e-3;

    /// <summary>Allows for the residual peaking beside the probes, which are only every other midpoint.</summary>
    public const double ResidualSafety = 1.5;

    /// <summary>The changes do not fall steadily, so the error is this many times the larger of the last two.</summary>
    private const double ChangeSafety = 3;

    /// <summary>Relative to the terms of the reward, which may be far larger than their sum.</summary>
    public const double RoundingError = 8 * Accuracy.Epsilon;

    private readonly double meanIntensity;
    private readonly double roundingError;
    private readonly Accuracy accuracy;
    private readonly Quantity quantity;
    private readonly SolverSettings settings;
    private readonly Oversize oversize;
    private readonly Workspace workspace;
    private PosteriorSystem system;

    private PosteriorCollocation(
        Chain<Real> chain,
        double meanIntensity,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
    {
        this.meanIntensity = meanIntensity;
        this.quantity = quantity;
        this.workspace = workspace;
        this.settings = settings;
        oversize = settings.Oversize;
        bool isVariance = quantity == Quantity.AcidVariance;
        system = new(chain, isVariance ? meanIntensity : null, workspace, stop);

        double scale = Math.Pow(IntensitySpan(chain), isVariance ? 2 : 1);
        accuracy = new(settings.Tolerance ?? DefaultTolerance(system.Emitting.Count), scale);

        double termsPerEvent = isVariance ? meanIntensity : 1 + Math.Abs(system.Emitting.LogIntensities[0]);
        roundingError = RoundingError * meanIntensity * termsPerEvent;
    }

    private readonly int Dimensions => system.Emitting.Count - 1;

    /// <summary>
    /// Whether it should be tried. With four emitting states, even a loose tolerance takes a large grid.
    /// </summary>
    public static bool Suits(int emitting, SolverSettings settings, int order) =>
        emitting < MaxEmitting || (emitting == MaxEmitting && !IsBrief(settings, order));

    /// <summary>The information rate or the ACID's variance, given the chain's mean intensity.</summary>
    /// <returns>Null if it was to be brief, and that was not enough.</returns>
    public static Estimate<T>? Solve<T>(
        Chain<T> chain,
        T mean,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
        where T : unmanaged, IScalar<T>
    {
        var plainChain = chain.WithoutDerivatives(workspace);
        var solver = new PosteriorCollocation(plainChain, mean.Value, quantity, settings, workspace, stop);

        // Derivatives are dear, so they are taken of the last attempt only. If rounding has spoilt that, the attempts
        // are repeated, and each that is good enough is kept.
        var estimate = solver.Refine(chain, mean, keepsEach: T.Order == 0, out bool wasAccepted);
        if (!estimate.Converged && solver.StopsEarly(T.Order))
        {
            return null;
        }

        if (estimate.Converged || !wasAccepted || settings.Oversize.Steps > 0)
        {
            return estimate;
        }

        solver = new(plainChain, mean.Value, quantity, settings, workspace, stop);
        return solver.Refine(chain, mean, keepsEach: true, out _);
    }

    public static double DefaultTolerance(int emitting) =>
        emitting switch
        {
            <= 2 => SolverSettings.DefaultTolerance,
            3 => DefaultToleranceForThree,
            _ => DefaultToleranceForFour,
        };

    /// <summary>Whether control variates can take over. They have no higher derivatives, and no oversize.</summary>
    private static bool IsBrief(SolverSettings settings, int order) =>
        !settings.KeepsToCollocation && order <= 1 && settings.Oversize.Steps == 0;

    /// <summary>The largest intensity less the smallest.</summary>
    private static double IntensitySpan(Chain<Real> chain)
    {
        double brightest = 0;
        double darkest = double.PositiveInfinity;
        foreach (var intensity in chain.Intensities)
        {
            brightest = Math.Max(brightest, intensity.Value);
            darkest = Math.Min(darkest, intensity.Value);
        }

        return brightest - darkest;
    }

    private readonly bool StopsEarly(int order) => Dimensions > 1 && IsBrief(settings, order);

    private Estimate<T> Refine<T>(Chain<T> chain, T mean, bool keepsEach, out bool wasAccepted)
        where T : unmanaged, IScalar<T>
    {
        double margin = Margin(T.Order);
        var refinement = new PosteriorRefinement(system.Chart.Axes, margin * accuracy.Tolerance, roundingError);
        var best = Estimate<T>.None(GeneratorCollocation.Method);
        wasAccepted = false;
        while (true)
        {
            int mark = workspace.Mark;
            var grid = refinement.Grid;
            var lu = new DenseLu(grid.Count, workspace);
            var solution = system.Solve(grid, lu);
            var attempt = Assess(grid, solution, margin, refinement);
            var next = refinement.Choose(attempt, system.CanRefineRule);

            // A result that is accepted but short of the aim gets one more attempt, since rounding may be
            // what stops it.
            bool accepted = accuracy.Accepts(attempt.Value, attempt.Error);
            bool isTooDear = StopsEarly(T.Order) && grid.Count >= LargestBriefGrid;
            bool canImprove = (next.FinerRule || next.LargerGrid) && !isTooDear;
            bool isLast = attempt.Error <= attempt.Aim || wasAccepted || !canImprove;
            wasAccepted |= accepted;

            bool mayBeReturned = isLast || (keepsEach && (T.Order == 0 || accepted));
            if (oversize.Steps == 0 && mayBeReturned && attempt.Error < best.Error)
            {
                best = Finish(mean * RewardPerEvent(chain, mean, grid, solution, lu), attempt, refinement);
            }

            if (isLast && oversize.Steps == 0)
            {
                return best;
            }

            if (isLast)
            {
                bool finerRule = OversizeNeedsFinerRule(grid, solution, attempt.Aim);
                workspace.Mark = mark;
                refinement.AdvanceBy(attempt, oversize);
                return SolveOversized(chain, mean, margin, refinement, finerRule);
            }

            workspace.Mark = mark;
            if (next.FinerRule)
            {
                system.RefineRule();
            }

            if (next.TunedChart)
            {
                ChartTuning.Tune(system, grid);
            }

            refinement.Advance(attempt, next);
        }
    }

    /// <summary>
    /// An oversized solution should differ from the usual one in all that errs. But a finer rule doubles the cost, so
    /// the later and larger grids of several dimensions go without it if the rule is far better than it need be.
    /// </summary>
    private readonly bool OversizeNeedsFinerRule(TensorGrid grid, Span<double> solution, double aim)
    {
        bool isDear = Dimensions > 1 && oversize.Steps > 1;
        bool isSpared =
            isDear && meanIntensity * system.Residual(grid, solution, Probes.AtNodes) < SpareRuleShare * aim;
        return system.CanRefineRule && !isSpared;
    }

    private Estimate<T> SolveOversized<T>(
        Chain<T> chain,
        T mean,
        double margin,
        PosteriorRefinement refinement,
        bool finerRule
    )
        where T : unmanaged, IScalar<T>
    {
        if (finerRule)
        {
            system.RefineRule();
        }

        var grid = refinement.Grid;
        var lu = new DenseLu(grid.Count, workspace);
        var solution = system.Solve(grid, lu);
        var attempt = Assess(grid, solution, margin, refinement);
        return Finish(mean * RewardPerEvent(chain, mean, grid, solution, lu), attempt, refinement);
    }

    private readonly Estimate<T> Finish<T>(T value, PosteriorAttempt attempt, in PosteriorRefinement refinement)
        where T : unmanaged, IScalar<T> =>
        new(value, attempt.Error, GeneratorCollocation.Method, accuracy)
        {
            GradientErrorRatio = Dimensions <= 1 ? GradientErrorRatio : null,
            IsAtLargestSize = refinement.IsAtLargestGrid,
        };

    /// <summary>The share of the tolerance to aim for, given the order of the derivatives.</summary>
    private readonly double Margin(int order)
    {
        if (order > 1)
        {
            return Dimensions <= 1 ? DerivativeMarginUpToOneDimension : DerivativeMarginInMoreDimensions;
        }

        return oversize.CheckedOrder == 1 && Dimensions <= 1 ? 1 / GradientErrorRatio : 1;
    }

    /// <summary>
    /// Estimates a solution's error. The equation is per event, and the mean intensity makes that per unit time.
    /// </summary>
    private readonly PosteriorAttempt Assess(
        TensorGrid grid,
        Span<double> solution,
        double margin,
        PosteriorRefinement refinement
    )
    {
        double value = meanIntensity * solution[0];
        double aim = margin * accuracy.Aim(value);
        double errorPerResidual = ResidualSafety * meanIntensity;
        double error = (errorPerResidual * system.Residual(grid, solution, Probes.BetweenNodes)) + roundingError;
        double ruleError = error <= aim ? 0 : errorPerResidual * system.Residual(grid, solution, Probes.AtNodes);
        if (Dimensions > 1 && refinement.HasTwoChanges)
        {
            double errorFromChanges = (ChangeSafety * refinement.LargerChange(value)) + ruleError + roundingError;
            error = Math.Min(error, errorFromChanges);
        }

        return new(value, error, ruleError, aim);
    }

    /// <summary>The equation's c, with its derivatives.</summary>
    private readonly T RewardPerEvent<T>(Chain<T> chain, T mean, TensorGrid grid, Span<double> solution, DenseLu lu)
        where T : unmanaged, IScalar<T>
    {
        if (T.Order == 0)
        {
            // Neither quantity is ever negative, so a value below 0 is rounding.
            return Math.Max(solution[0], 0);
        }

        var entries = system.Rule.WithDerivatives(chain, system.Emitting.States, workspace);
        var logIntensities = workspace.Take<T>(system.Emitting.Count);
        for (int j = 0; j < logIntensities.Length; j++)
        {
            logIntensities[j] = T.Log(chain.Intensities[system.Emitting.States[j]]);
        }

        if (T.Order == 1 && quantity == Quantity.InformationRate)
        {
            var adjoint = new PosteriorAdjoint(system, grid, solution, workspace);
            return adjoint.Differentiate<T>(lu, entries, logIntensities);
        }

        T? varianceAbout = quantity == Quantity.AcidVariance ? mean : (T?)null;
        var sensitivity = new PosteriorSensitivity<T>(system, grid, entries, logIntensities, varianceAbout);
        int highestOrder = oversize.CheckedOrder == 2 ? Math.Min(2, T.Order) : T.Order;
        return sensitivity.Differentiate(solution, lu, highestOrder, workspace);
    }
}
