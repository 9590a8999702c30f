namespace AcidSweep.Numerics;

/// <summary>
/// Goes from one start to a local optimum, in rounds. A round meets the constraints, descends, and scales the
/// coordinates for the point that it has reached. There an <see cref="OptimalityCheck"/>, which takes nothing on the
/// descent's word, either gives the verdict or says how to go on.
/// </summary>
internal sealed class LocalSearch
{
    /// <summary>A coordinate that has moved by so many times its first scale, or grown by it, has drifted.</summary>
    private const double DriftFactor = 400;

    /// <summary>
    /// A repair weighs the constraints by their sizes where it starts. Once the violation is down to this share, those
    /// are out of date, and it is repeated.
    /// </summary>
    private const double OutdatedShare = 1e-6;
    private const int MaxRepairs = 4;

    private readonly IProblem problem;
    private readonly Sample start;
    private readonly IterateObserver observe;
    private readonly double[] firstScales;
    private ScaledProblem scaled;
    private RoundCount rounds;
    private Sample current;
    private Sample? lastFeasible;
    private Sample? lastShown;
    private double[] multipliers;

    /// <summary>What the last check measured, in the problem's own coordinates, for the next descent.</summary>
    private double[]? hessian;

    public LocalSearch(IProblem problem, Sample start, IterateObserver observe)
    {
        this.problem = problem;
        this.start = start;
        this.observe = observe;
        firstScales = CoordinateScales.AtStart(problem, start);
        scaled = new(problem, firstScales);
        current = start;
        multipliers = start.ConstraintCount == 0 ? [] : new double[start.ConstraintCount];
        lastFeasible = start.IsFeasible ? start : null;
    }

    /// <summary>Whether to take a <see cref="NewtonDescent"/> instead of a <see cref="QuasiNewtonDescent"/>.</summary>
    public bool UsesNewton { get; init; }

    /// <summary>Whether to end, without any check, at a point where the objective is zero.</summary>
    private bool StopsAtZero { get; init; }

    public Solution Run()
    {
        while (rounds.AllowsAnother)
        {
            if (!current.IsNearlyFeasible && !TryRepair())
            {
                break;
            }

            if (RunRound() is { } solution)
            {
                return solution;
            }
        }

        return GiveUp();
    }

    /// <summary>
    /// Minimizes the violation, which tells a problem without feasible points from a search that stalled. Its iterates
    /// are samples of another problem, so the observer is not shown them.
    /// </summary>
    private bool TryRepair()
    {
        Show(current, multipliers);
        for (int attempt = 0; attempt < MaxRepairs; attempt++)
        {
            var feasibility = new FeasibilityProblem(problem, scaled.Scale(current));
            var from = feasibility.Convert(current);
            var search = new LocalSearch(feasibility, from, static (_, _) => { }) { StopsAtZero = true };
            var end = search.Run().Sample;
            current = FeasibilityProblem.OriginalOf(end);
            Rescale(step: null);
            if (current.IsNearlyFeasible || end.Objective > OutdatedShare * from.Objective)
            {
                break;
            }
        }

        return current.IsNearlyFeasible;
    }

    /// <summary>The solution if this round ends the search, and otherwise null.</summary>
    private Solution? RunRound()
    {
        if (rounds.HasFallenShort)
        {
            current = problem.WithMeasuredNoise(current);
        }

        var before = current;
        double[] scalesBefore = scaled.Scales;
        var stop = Descend();
        if (stop == DescentStop.RanAway)
        {
            // What the objective does outside the constraints says nothing.
            return current.IsNearlyFeasible ? End(Verdict.Unbounded) : GiveUp();
        }

        Tidy();
        if (StopsAtZero && current.Objective == 0)
        {
            return End(Verdict.Optimal);
        }

        Judgement judgement = default;
        if (current.IsFeasible)
        {
            lastFeasible = current;
            var check = new OptimalityCheck(scaled.Direct, scaled.Scale(current));
            judgement = check.Judge(HistoryAfter(stop, before));
            multipliers = check.Multipliers;
            if (judgement.Verdict is { } verdict)
            {
                Show(current, multipliers);
                return new Solution(current, multipliers, verdict) { Tolerance = check.Tolerance };
            }
        }

        Follow(judgement);
        rounds.Add(HasImproved(before), judgement.OnlyPlaces, scalesBefore, scaled.Scales);
        return null;
    }

    private DescentStop Descend()
    {
        var from = scaled.Scale(current);
        Descent descent = UsesNewton
            ? new NewtonDescent(scaled.Direct, from, ShowScaled)
            : new QuasiNewtonDescent(
                scaled.Direct,
                from,
                ShowScaled,
                hessian is null ? null : scaled.ScaleHessian(hessian)
            );
        var stop = descent.Run(StopsAtZero);
        current = scaled.Unscale(descent.Current);
        return stop;
    }

    /// <summary>Does what a descent only ever gets close to: reaching zero, a bound or a constraint.</summary>
    private void Tidy()
    {
        current = Snap.Apply(problem, current, scaled.Scales);
        if (rounds.IsBeyondUsual)
        {
            // It may be closing in on zero so slowly that no single round shows it.
            current = Snap.Apply(problem, current, firstScales);
        }

        Rescale(step: null);
        if (!current.IsFeasible)
        {
            // Noisy slopes keep a descent wandering along a curved constraint, always slightly off it.
            var point = scaled.Scale(current);
            var landed = new ActiveSet(scaled.Direct, point).Restore(point, move: new double[point.At.Length]);
            current = landed is null ? current : scaled.Unscale(landed);
        }
    }

    private SearchHistory HistoryAfter(DescentStop stop, Sample before) =>
        new(
            IsPatient: rounds.AllowsPlacing,
            IsStuck: stop == DescentStop.Blocked || !HasImproved(before),
            IsCrawling: stop == DescentStop.Crawling || rounds.IsHalfSpent,
            HasDrifted
        );

    /// <summary>Prepares the next round as a check advises.</summary>
    private void Follow(in Judgement judgement)
    {
        hessian = judgement.Hessian is { } measured ? scaled.UnscaleHessian(measured) : null;
        current = judgement.BetterPoint is { } better ? scaled.Unscale(better) : current;
        Rescale(judgement.Step is { } step ? scaled.UnscaleStep(step) : null);
    }

    private void Rescale(double[]? step)
    {
        double[] scales = CoordinateScales.Refit(problem, current, scaled.Scales, step);
        if (!scales.AsSpan().SequenceEqual(scaled.Scales))
        {
            scaled = new(problem, scales);
        }
    }

    private bool HasDrifted(int i)
    {
        double drift = current.At[i] - start.At[i];
        double roomAhead = drift > 0 ? problem.Upper[i] - current.At[i] : current.At[i] - problem.Lower[i];
        double far = problem.IsLogarithmic(i) ? Math.Log(DriftFactor) : DriftFactor * firstScales[i];
        return Math.Abs(drift) > far && roomAhead > Math.Abs(drift);
    }

    private bool HasImproved(Sample before) =>
        current.Objective < before.Objective - current.Tolerance || (current.IsFeasible && !before.IsFeasible);

    private void ShowScaled(Sample iterate, double[] estimates) => Show(scaled.Unscale(iterate), estimates);

    /// <summary>A round goes on from where the last one ended, which is not shown again.</summary>
    private void Show(Sample iterate, double[] estimates)
    {
        if (!ReferenceEquals(lastShown, iterate))
        {
            lastShown = iterate;
            observe(iterate, estimates);
        }
    }

    private Solution GiveUp()
    {
        current = current.IsNearlyFeasible ? current : lastFeasible ?? current;
        return End(lastFeasible is null ? Verdict.Infeasible : Verdict.Stalled);
    }

    /// <summary>Ends the search without a check.</summary>
    private Solution End(Verdict verdict)
    {
        multipliers = new ActiveSet(scaled.Direct, scaled.Scale(current)).Multipliers;
        Show(current, multipliers);
        return new Solution(current, multipliers, verdict);
    }
}
