namespace AcidSweep.Counting;

/// <summary>
/// Follows the flow from a post-event state until an event is all but certain: eqs. (35) and (36) of Sinzger-D'Angelo
/// and Koeppl. Over each step the survival, the intensity and the statistic are nearly straight, and the properties
/// describe the last one. Steps are powers of two, which a chain has matrices for.
/// </summary>
/// <param name="process">The process.</param>
/// <param name="fineness">
/// About the hazard of a step, and how far a quantity may bend over it relative to its change.
/// </param>
internal sealed class Trajectory(CountingProcess process, double fineness)
{
    /// <summary>A trajectory ends at this survival, and what is left goes to its last step.</summary>
    private const double NegligibleSurvival = 1e-10;

    /// <summary>Rejected steps count too. A trajectory that needs more is taken never to reach an event.</summary>
    private const int MaxTrials = 200_000;

    /// <summary>
    /// After so many trials the intensity may bend as it likes, so that following it cannot use them all up.
    /// </summary>
    private const int MaxTrialsForIntensity = MaxTrials / 100;

    /// <summary>A hazard further below 0 is no rounding, but a negative intensity.</summary>
    private const double LeastHazard = -1e-9;

    /// <summary>An intensity of 0 gives no scale of time, so the first step is just short. Steps soon double.</summary>
    private const double FirstStepWithoutScale = 1.0 / 1024;

    /// <summary>
    /// Steps may lengthen as less is left to survive: by the fineness again for each such hazard passed.
    /// </summary>
    private const double HazardPerLoosening = 3;

    /// <summary>The largest hazard of a step, as a multiple of the fineness allowed.</summary>
    private const double MaxHazardFactor = 4;

    // At a turning point a quantity bends without changing. So there is a floor: the cube of the fineness, times a
    // share of the intensity, or a multiple of that share of the statistic's range.
    private const double BendFloorShare = 1e-4;
    private const double StatisticFloorFactor = 100;

    /// <summary>Below this half hazard the fitted rule's formulas cancel, and Simpson's is as good.</summary>
    private const double MinFittedHazard = 0.01;

    private readonly IReadOnlyList<(double Min, double Max)> range = process.StatisticRange;
    private readonly double[] state = new double[process.StateSize];

    // The step on trial: the state at its end, and where an event would lead from its middle and from its end.
    private readonly double[] trialState = new double[process.StateSize];
    private readonly double[] middleTarget = new double[process.StatisticRange.Count];
    private readonly double[] endTarget = new double[process.StatisticRange.Count];

    private Triple survivalWeights;
    private double nextDuration;

    /// <summary>The integral of the intensity so far.</summary>
    private double hazard;

    private int trials;

    public double Duration { get; private set; }

    /// <summary>The chance of no event since the start.</summary>
    public Triple Survival { get; private set; }

    public Triple Intensity { get; private set; }

    /// <summary>The chance that the next event falls in this step.</summary>
    public double EventChance { get; private set; }

    /// <summary>Where an event would take each number of the statistic.</summary>
    public Triple[] Target { get; } = new Triple[process.StatisticRange.Count];

    /// <summary>The mean over the step of a quantity times the survival.</summary>
    public double MeanWithSurvival(Triple quantity) =>
        (survivalWeights.Start * quantity.Start)
        + (survivalWeights.Middle * quantity.Middle)
        + (survivalWeights.End * quantity.End);

    /// <summary>Starts again, just after an event with this statistic.</summary>
    public void Start(ReadOnlySpan<double> statistic)
    {
        process.Start(statistic, state);
        process.Jump(state, endTarget);
        for (int d = 0; d < Target.Length; d++)
        {
            Target[d] = Triple.Constant(endTarget[d]);
        }

        double intensity = process.Intensity(state);
        Intensity = Triple.Constant(intensity);
        Survival = Triple.One;
        hazard = 0;
        trials = 0;
        nextDuration = intensity > 0 ? Math.ScaleB(1, Math.ILogB(fineness / intensity)) : FirstStepWithoutScale;
    }

    /// <summary>Takes the next step, or returns false if the trajectory has ended.</summary>
    public bool Step()
    {
        if (Survival.End < NegligibleSurvival)
        {
            return false;
        }

        double allowed = fineness * (1 + (hazard / HazardPerLoosening));
        var trial = TryStep();
        while (trial.Hazard > MaxHazardFactor * allowed || Bends(trial.Intensity, allowed))
        {
            nextDuration /= 2;
            trial = TryStep();
        }

        // Doubling a step about doubles its hazard, and its bend relative to its change.
        double halfAllowed = allowed / 2;
        bool canDouble = trial.Hazard < MaxHazardFactor * halfAllowed && !Bends(trial.Intensity, halfAllowed);
        Accept(trial);
        if (canDouble)
        {
            nextDuration *= 2;
        }

        return true;
    }

    /// <summary>
    /// Weights like Simpson's, fitted to be exact for a parabola times an exponential that falls by e^(2a)
    /// over the step.
    /// </summary>
    private static Triple FittedSimpson(double a)
    {
        if (a < MinFittedHazard)
        {
            return new(1.0 / 6, 4.0 / 6, 1.0 / 6);
        }

        double growth = Math.Exp(a);
        double sinh = (growth - (1 / growth)) / 2;
        double cosh = growth - sinh;

        // The integrals of 1, t and t² times e^(−2at), for t from −½ to ½.
        double zeroth = sinh / a;
        double first = (sinh - (a * cosh)) / (2 * a * a);
        double second = ((((a * a) + 2) * sinh) - (2 * a * cosh)) / (4 * a * a * a);
        return new(((2 * second) - first) / growth, zeroth - (4 * second), ((2 * second) + first) * growth);
    }

    /// <summary>Follows the flow over the next duration in two halves, leaving the state as it is.</summary>
    private Trial TryStep()
    {
        state.CopyTo(trialState, 0);
        double hazardToMiddle = process.Advance(trialState, nextDuration / 2);
        double middleIntensity = process.Intensity(trialState);
        process.Jump(trialState, middleTarget);

        double hazardToEnd = hazardToMiddle + process.Advance(trialState, nextDuration / 2);
        process.Jump(trialState, endTarget);
        double endIntensity = process.Intensity(trialState);

        trials++;
        if (trials > MaxTrials || !double.IsFinite(hazardToEnd + endIntensity) || hazardToEnd < LeastHazard)
        {
            throw new WorkLimitException(
                "the flow could not be followed to the next event: the intensity dies out, is negative or is not finite"
            );
        }

        return new(new(Intensity.End, middleIntensity, endIntensity), hazardToMiddle, hazardToEnd);
    }

    private void Accept(Trial trial)
    {
        for (int d = 0; d < Target.Length; d++)
        {
            Target[d] = TrialTarget(d);
        }

        Survival = new(Survival.End, Math.Exp(-hazard - trial.HazardToMiddle), Math.Exp(-hazard - trial.Hazard));
        survivalWeights = Survival * FittedSimpson(trial.Hazard / 2);
        bool isLast = Survival.End < NegligibleSurvival;
        EventChance = isLast ? Survival.Start : Survival.Start - Survival.End;
        Intensity = trial.Intensity;
        Duration = nextDuration;
        hazard += trial.Hazard;
        trialState.CopyTo(state, 0);
    }

    private Triple TrialTarget(int dimension) =>
        new(Target[dimension].End, middleTarget[dimension], endTarget[dimension]);

    /// <summary>Whether the intensity or the statistic bends more than allowed over the step on trial.</summary>
    private bool Bends(Triple intensity, double allowed)
    {
        double floor = BendFloorShare * allowed * allowed * allowed;
        if (trials <= MaxTrialsForIntensity && intensity.Bends(allowed, floor * intensity.Middle))
        {
            return true;
        }

        for (int d = 0; d < Target.Length; d++)
        {
            var (min, max) = range[d];
            if (TrialTarget(d).Bends(allowed, StatisticFloorFactor * floor * (max - min)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// A step that may yet be rejected, with the integral of its intensity up to its middle and over all of it.
    /// </summary>
    private readonly record struct Trial(Triple Intensity, double HazardToMiddle, double Hazard);
}
