using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// A trust-region method on a <see cref="LocalModel"/>, with the two radii of M. J. D. Powell, "The BOBYQA algorithm
/// for bound constrained optimization without derivatives" (2009). The radius grows and shrinks with each step's
/// success. It stays above the resolution, which falls only when a model with trials in all directions has failed.
/// </summary>
/// <param name="archive">The trials so far.</param>
/// <param name="model">Its centre is the start.</param>
/// <param name="firstRadius">The first radius, and resolution.</param>
/// <param name="random">For the directions of further points.</param>
internal sealed class ModelSearch(Archive archive, LocalModel model, double firstRadius, RandomStream random)
    : IProposer
{
    /// <summary>The shares of the predicted gain below which a step has failed, and above which it was good.</summary>
    private const double PoorRatio = 0.1;
    private const double GoodRatio = 0.7;

    /// <summary>The factors by which the radius changes, and by which the resolution falls.</summary>
    private const double Growth = 2;
    private const double Refinement = 5;
    private const double RefinementInNoise = 2;

    /// <summary>A radius below so many resolutions is taken for one. Above the second, it pulls that up.</summary>
    private const double LeastResolutions = 1.5;
    private const double MostResolutions = 10;

    /// <summary>A step below this share of the resolution, or this gain in noises, is not worth trying.</summary>
    private const double ShortStep = 0.3;
    private const double LeastGainInNoises = 0.5;

    /// <summary>Models that vary by no more than so many noises have nothing left to tell.</summary>
    private const double LeastVariationInNoises = 4;

    /// <summary>
    /// The points a variable that a failing model gets before the resolution falls. They grow with each resolution,
    /// since a search that has come far is more likely in a narrow valley than at its end.
    /// </summary>
    private const double FirstPatience = 0.5;
    private const double PatiencePerLevel = 2;
    private const double MostPatience = 4;

    /// <summary>So many points a variable beyond its patience, it gives up on covering all directions.</summary>
    private const int CoveringPatience = 2;

    /// <summary>The share of the directions that a round covers beside its step, unless it is to be filled.</summary>
    private const double CoveredShare = 0.25;

    /// <summary>Points beside a step are this share of its length, or of the resolution, away from it.</summary>
    private const double SpreadShare = 0.5;

    /// <summary>After a jump to a better trial, the radius is this share of the jump, up to a limit.</summary>
    private const double ShareOfJump = 0.7;
    private const double LongestRadiusAfterJump = 0.2;

    /// <summary>A variable that is far smaller than its range still gets all its digits, down to this size.</summary>
    private const double SmallestVariable = 1e-4;

    private IReadOnlyList<PlannedStep> pending = [];
    private double radius = firstRadius;

    /// <summary>Whether the last step has failed, so that the model must be improved or the resolution fall.</summary>
    private bool hasFailed;

    /// <summary>Whether it may still lack any trial at all in some direction.</summary>
    private bool isStarting = true;

    /// <summary>The points that were spent on improving the model since the last success.</summary>
    private int repairs;

    public LocalModel Model => model;

    public double Resolution { get; private set; } = firstRadius;

    /// <summary>The noise of the objective, if that is known beforehand.</summary>
    public double Noise { get; init; }

    /// <summary>Whether it proposes as many points as it may, and not just those that it needs.</summary>
    public bool FillsRounds { get; init; }

    /// <summary>Whether other methods look after narrow valleys, so that it need not dwell on a failure.</summary>
    public bool IsHasty { get; init; }

    public ErrorHistory Errors { get; } = new();

    public bool HasEnded { get; private set; }

    private bool IsStuck => hasFailed && radius <= Resolution;

    private double Patience
    {
        get
        {
            double growing = Math.Min(FirstPatience + (PatiencePerLevel * Errors.LevelCount), MostPatience);
            double perVariable = FillsRounds || Noise > 0 ? 1 : growing;
            return IsHasty ? 1 : 1 + (perVariable * model.Dimension);
        }
    }

    /// <summary>Goes on from a better trial that another method has found.</summary>
    public void MoveTo(Trial better)
    {
        double jump = EuclideanNorm(model.PlaceOf(better.At)) * model.Radius;
        model.Centre = better;
        hasFailed = false;
        if (jump > Growth * radius)
        {
            radius = Math.Min(ShareOfJump * jump, Math.Max(radius, LongestRadiusAfterJump));
            RaiseResolutionTo(radius / Refinement);
        }
    }

    public List<double[]> Propose(int count)
    {
        pending = [];
        while (!HasEnded && pending.Count == 0)
        {
            model.Fit(radius, Noise);
            pending = Plan(count).Steps;
        }

        return [.. pending.Select(step => step.Point)];
    }

    public void Learn(IReadOnlyList<Trial> trials)
    {
        if (trials.Count == 0)
        {
            return;
        }

        double before = model.Merit(model.Centre);
        (PlannedStep Step, double Merit)[] outcomes = [.. pending.Zip(trials.Select(model.Merit))];
        foreach (var (step, merit) in outcomes.Where(outcome => outcome.Step.Length * radius <= Growth * Resolution))
        {
            Errors.Add(Math.Abs(merit - step.Predicted), model.Objective.Variation);
        }

        if (outcomes.Where(outcome => outcome.Step.IsDescent).ToArray() is [_, ..] descents)
        {
            var (step, merit) = descents.MinBy(descent => descent.Merit);
            double predictedGain = model.PredictedMerit(new double[model.Dimension]) - step.Predicted;
            Resize((before - merit + Noise) / (predictedGain + Noise), step.Length * radius);
        }

        model.AdaptFrame();
        model.Add(trials);
        var best = trials.MinBy(model.Merit)!;
        model.Centre = model.Merit(best) < before ? best : model.Centre;
    }

    /// <summary>The next round. If it is empty, a radius has changed, and the models must be refitted.</summary>
    private ModelRound Plan(int count)
    {
        var round = new ModelRound(model, archive, count);
        var uncovered = model.UncoveredDirections();
        double[] step = model.BestStep(1);
        if (IsStuck && HasTriedEnough(isCovered: uncovered.Count == 0 || (IsHasty && model.IsCrowded)))
        {
            Refine();
            return round;
        }

        isStarting = isStarting && model.UncoveredDirections(double.PositiveInfinity).Count > 0;
        bool mustCover = isStarting || IsStuck;

        // With one place a round, steps and repairs take turns.
        bool isTurnOfRepair = IsStuck && count == 1 && repairs % 2 == 0;
        bool descends = !isStarting && !isTurnOfRepair && IsWorthTrying(step) && round.TryAdd(step, isDescent: true);
        if (!descends && !mustCover)
        {
            radius = Math.Max(radius / Refinement, Resolution);
            hasFailed = true;
            return round;
        }

        if (mustCover)
        {
            Repair(round, uncovered.Count > 0 || descends ? uncovered : [random.Direction(model.Dimension)]);
        }

        if (FillsRounds)
        {
            double[] around = descends ? step : new double[step.Length];
            round.Fill(around, SpreadShare * Math.Max(EuclideanNorm(around), Resolution / radius), random);
        }

        hasFailed |= round.Steps.Count == 0;
        isStarting &= round.Steps.Count > 0 && repairs <= MostPatience * model.Dimension;
        return round;
    }

    private bool HasTriedEnough(bool isCovered) =>
        (isCovered && (repairs >= Patience || Errors.AreSmall))
        || repairs > Patience + (CoveringPatience * model.Dimension);

    private bool IsWorthTrying(double[] step)
    {
        double gain = model.PredictedMerit(new double[step.Length]) - model.PredictedMerit(step);
        bool isLong = EuclideanNorm(step) * radius >= ShortStep * Resolution;
        bool mayRestoreConstraints = !model.Centre.IsFeasible && !hasFailed;
        return gain > LeastGainInNoises * Noise && (isLong || mayRestoreConstraints);
    }

    private void Repair(ModelRound round, List<double[]> directions)
    {
        int few = 1 + Math.Max(1, (int)(CoveredShare * model.Dimension));
        round.Cover(directions, isStarting || FillsRounds ? int.MaxValue : few);
        repairs += Math.Max(round.Steps.Count, 1);
    }

    private void Resize(double ratio, double length)
    {
        bool isPoor = !(ratio >= PoorRatio);
        hasFailed = isPoor && radius <= Resolution;
        if (isPoor)
        {
            radius = Math.Min(radius / Growth, Math.Max(length, radius / Refinement));
        }
        else
        {
            radius = Math.Max(radius / Growth, ratio > GoodRatio ? Growth * length : length);
            repairs = 0;
        }

        radius = radius < LeastResolutions * Resolution ? Resolution : radius;
        if (radius > MostResolutions * Resolution)
        {
            RaiseResolutionTo(radius / MostResolutions);
        }
    }

    private void RaiseResolutionTo(double least)
    {
        Resolution = Math.Max(Resolution, least);
        Errors.ForgetFrom(Resolution);
    }

    private void Refine()
    {
        Errors.EndLevel(Resolution);
        double variation = model.Objective.Variation;
        double smallest = IsHasty ? 1 : Math.Clamp(model.Centre.At.Min(Math.Abs), SmallestVariable, 1);
        bool isFinest = Resolution * model.Frame.Reach <= SearchAxis.FinestStep * smallest;
        bool isDrowned = variation <= LeastVariationInNoises * Noise || Errors.HaveLevelledOff;
        HasEnded = isFinest || isDrowned || variation <= Trial.Rounding * Math.Abs(model.Centre.Objective);
        if (!HasEnded)
        {
            radius = Resolution / Growth;
            Resolution /= Noise > 0 ? RefinementInNoise : Refinement;
            hasFailed = false;
            repairs = 0;
        }
    }
}
