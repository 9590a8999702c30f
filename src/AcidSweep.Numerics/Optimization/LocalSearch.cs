namespace AcidSweep.Numerics;

/// <summary>
/// Goes from one start to a local optimum, in rounds. A round scales the coordinates for the point that it has, meets
/// the constraints, and descends. Where the descent stops, an <see cref="OptimalityCheck"/> that knows nothing of the
/// way there either gives the verdict or says how to go on.
/// </summary>
internal sealed class LocalSearch
{
    /// <summary>A point that fails the check after so many rounds is likely to be noisy or not smooth.</summary>
    private const int MaxRounds = 16;

    /// <summary>A round that changes a scale by this factor is still travelling, and does not count.</summary>
    private const double TravelFactor = 1e3;

    /// <summary>So many rounds of travel cross the whole range of doubles.</summary>
    private const int MaxTravellingRounds = 100;

    /// <summary>So many rounds may be spent on placing an optimum whose value has already converged.</summary>
    private const int PatientRounds = 3;

    /// <summary>The first round without progress still has new scales and a new Hessian to offer the next.</summary>
    private const int MaxFruitlessRounds = 3;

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
    private Sample current;
    private Sample? lastShown;
    private double[] multipliers;

    /// <summary>What the last check measured, in the problem's own coordinates, for the next descent.</summary>
    private double[]? hessian;

    private Sample? lastFeasible;
    private int rounds;
    private int travellingRounds;
    private int placingRounds;
    private int fruitlessRounds;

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

    /// <summary>Whether to descend by <see cref="NewtonDescent"/> instead of <see cref="QuasiNewtonDescent"/>.</summary>
    public bool UsesNewton { get; init; }

    /// <summary>Whether to end, without any check, at a point where the objective is zero.</summary>
    public bool StopsAtZero { get; init; }

    public Solution Run()
    {
        while (rounds < MaxRounds && travellingRounds < MaxTravellingRounds && fruitlessRounds < MaxFruitlessRounds)
        {
            if (RunRound() is { } solution)
            {
                return solution;
            }
        }

        return GiveUp();
    }

    private Solution? RunRound()
    {
        if (!current.IsNearlyFeasible && !TryRepair())
        {
            return GiveUp();
        }

        if (rounds + travellingRounds > placingRounds)
        {
            current = problem.WithMeasuredNoise(current);
        }

        var before = current;
        double[] scalesBefore = scaled.Scales;
        var stop = Descend();
        if (stop == DescentStop.RanAway)
        {
            return End(Verdict.Unbounded);
        }

        current = ZeroSnap.Apply(problem, current, scalesBefore);
        if (rounds >= PatientRounds)
        {
            // It may be closing in on zero so slowly that no single round shows it.
            current = ZeroSnap.Apply(problem, current, firstScales);
        }

        if (StopsAtZero && current.Objective == 0)
        {
            return End(Verdict.Optimal);
        }

        Rescale(step: null);
        hessian = null;
        if (!current.IsFeasible)
        {
            StepOntoConstraints();
        }

        if (current.IsFeasible)
        {
            lastFeasible = current;
            bool isStuck = stop == DescentStop.Blocked || !HasImproved(before);
            bool isCrawling = stop == DescentStop.Crawling || rounds == MaxRounds / 2;
            var history = new SearchHistory(placingRounds < PatientRounds, isStuck, isCrawling, HasDrifted);
            if (Check(history) is { } solution)
            {
                return solution;
            }
        }

        CountRound(before, scalesBefore);
        return null;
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
            var end = new LocalSearch(feasibility, from, static (_, _) => { }) { StopsAtZero = true }.Run().Sample;
            current = FeasibilityProblem.OriginalOf(end);
            Rescale(step: null);
            if (current.IsNearlyFeasible || end.Objective > OutdatedShare * from.Objective)
            {
                break;
            }
        }

        return current.IsNearlyFeasible;
    }

    private DescentStop Descend()
    {
        var from = scaled.Scale(current);
        IterateObserver show = (iterate, estimates) => Show(scaled.Unscale(iterate), estimates);
        Descent descent = UsesNewton
            ? new NewtonDescent(scaled, from, show)
            : new QuasiNewtonDescent(scaled, from, show, hessian is null ? null : scaled.ScaleHessian(hessian));
        var stop = descent.Run(StopsAtZero);
        current = scaled.Unscale(descent.Current);
        return stop;
    }

    /// <summary>A descent with noisy slopes keeps wandering along a curved constraint, and so never lands on it.</summary>
    private void StepOntoConstraints()
    {
        var point = scaled.Scale(current);
        var landed = new ActiveSet(scaled, point).Restore(point, move: new double[point.At.Length]);
        current = landed is null ? current : scaled.Unscale(landed);
    }

    /// <summary>The solution if the check ends the search. Otherwise it prepares the next round.</summary>
    private Solution? Check(in SearchHistory history)
    {
        var check = new OptimalityCheck(scaled, scaled.Scale(current));
        var judgement = check.Judge(history);
        multipliers = check.Multipliers;
        if (judgement.Verdict is { } verdict)
        {
            Show(current, multipliers);
            return new Solution(current, multipliers, verdict) { Tolerance = check.Tolerance };
        }

        placingRounds += judgement.OnlyPlaces ? 1 : 0;
        hessian = judgement.Hessian is { } measured ? scaled.UnscaleHessian(measured) : null;
        current = judgement.BetterPoint is { } better ? scaled.Unscale(better) : current;
        Rescale(judgement.Step is { } step ? scaled.UnscaleStep(step) : null);
        fruitlessRounds -= judgement.OnlyPlaces ? 1 : 0;
        return null;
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

    private void CountRound(Sample before, double[] scalesBefore)
    {
        bool hasImproved = HasImproved(before);
        bool hasTravelled = scaled
            .Scales.Zip(scalesBefore, (now, then) => Math.Max(now / then, then / now))
            .Any(factor => factor > TravelFactor);
        fruitlessRounds = hasImproved ? 0 : fruitlessRounds + 1;
        if (hasImproved && hasTravelled)
        {
            travellingRounds++;
        }
        else
        {
            rounds++;
        }
    }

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

    private Solution End(Verdict verdict)
    {
        if (current.ConstraintCount > 0)
        {
            multipliers = new ActiveSet(scaled, scaled.Scale(current)).Multipliers;
        }

        Show(current, multipliers);
        return new Solution(current, multipliers, verdict);
    }
}
