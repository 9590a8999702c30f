namespace AcidSweep.Counting;

/// <summary>One quantity at the start, the middle and the end of a step.</summary>
internal readonly record struct Triple(double Start, double Middle, double End)
{
    public static Triple operator *(Triple a, Triple b) => new(a.Start * b.Start, a.Middle * b.Middle, a.End * b.End);

    /// <summary>The slope κ of the density 1 + κ(t − ½) on the chord from start to end that has this mean.</summary>
    public double Tilt(double mean) =>
        End == Start ? 0 : Math.Clamp(12 * (((mean - Start) / (End - Start)) - 0.5), -2, 2);

    public bool Bends(double fineness, double floor) =>
        Math.Abs(Start - (2 * Middle) + End) > (fineness * Math.Abs(End - Start)) + floor;
}

/// <summary>
/// Follows the flow from a post-event state until an event is all but certain, in steps over which the survival, the
/// intensity and the statistic are nearly straight. Steps are powers of two, which a chain has matrices for.
/// </summary>
internal sealed class Trajectory(CountingProcess process, double fineness)
{
    private const double Negligible = 1e-10;
    private const int MaxSteps = 200_000;
    private readonly IReadOnlyList<(double Min, double Max)> range = process.StatisticRange;
    private readonly double[] state = new double[process.StateSize];
    private readonly double[] trial = new double[process.StateSize];
    private readonly double[] middle = new double[process.StatisticRange.Count];
    private readonly double[] end = new double[process.StatisticRange.Count];
    private Triple weights;
    private double nextStep;
    private double hazard;
    private int steps;

    public double Duration { get; private set; }

    public Triple Survival { get; private set; }

    public Triple Intensity { get; private set; }

    /// <summary>The chance that the next event falls in this step.</summary>
    public double EventChance { get; private set; }

    /// <summary>Where an event would take each number of the statistic.</summary>
    public Triple[] Target { get; } = new Triple[process.StatisticRange.Count];

    /// <summary>The mean over the step of a quantity times the survival.</summary>
    public double Surviving(Triple quantity) =>
        (weights.Start * quantity.Start) + (weights.Middle * quantity.Middle) + (weights.End * quantity.End);

    public void Start(ReadOnlySpan<double> statistic)
    {
        process.Start(statistic, state);
        process.Jump(state, end);
        (Survival, Intensity, hazard, steps) = (new(1, 1, 1), new(0, 0, process.Intensity(state)), 0, 0);
        nextStep = Intensity.End > 0 ? Math.ScaleB(1, Math.ILogB(fineness / Intensity.End)) : 1.0 / 1024;
        for (int d = 0; d < Target.Length; d++)
        {
            Target[d] = new(0, 0, end[d]);
        }
    }

    public bool Step()
    {
        if (Survival.End < Negligible)
        {
            return false;
        }

        // Steps may lengthen as less is left to survive.
        double loose = fineness * (1 + (hazard / 3));
        for (; ; nextStep /= 2)
        {
            state.CopyTo(trial, 0);
            double first = process.Advance(trial, nextStep / 2),
                halfway = process.Intensity(trial);
            process.Jump(trial, middle);
            double both = first + process.Advance(trial, nextStep / 2);
            process.Jump(trial, end);
            var intensity = new Triple(Intensity.End, halfway, process.Intensity(trial));
            if (++steps > MaxSteps || !double.IsFinite(both + intensity.End) || both < -1e-9)
            {
                throw new WorkLimitException(
                    "the flow could not be followed to the next event: the intensity dies out, is negative or is not finite"
                );
            }

            if (both > 4 * loose || Bends(intensity, loose))
            {
                continue;
            }

            bool roomy = both < 2 * loose && !Bends(intensity, loose / 2);
            for (int d = 0; d < Target.Length; d++)
            {
                Target[d] = new(Target[d].End, middle[d], end[d]);
            }

            Survival = new(Survival.End, Math.Exp(-hazard - first), Math.Exp(-hazard - both));
            weights = Survival * Rule(both / 2);
            EventChance = Survival.End < Negligible ? Survival.Start : Survival.Start - Survival.End;
            (Intensity, Duration, hazard, nextStep) = (
                intensity,
                nextStep,
                hazard + both,
                roomy ? 2 * nextStep : nextStep
            );
            trial.CopyTo(state, 0);
            return true;
        }
    }

    /// <summary>Simpson's rule, fitted to be exact for a parabola times an exponential that falls by e^(2a) over the step.</summary>
    private static Triple Rule(double a)
    {
        if (a < 0.01)
        {
            return new(1.0 / 6, 4.0 / 6, 1.0 / 6);
        }

        double growth = Math.Exp(a),
            sinh = (growth - (1 / growth)) / 2,
            cosh = growth - sinh;
        double first = (sinh - (a * cosh)) / (2 * a * a),
            second = ((((a * a) + 2) * sinh) - (2 * a * cosh)) / (4 * a * a * a);
        return new(((2 * second) - first) / growth, (sinh / a) - (4 * second), ((2 * second) + first) * growth);
    }

    private bool Bends(Triple intensity, double allowed)
    {
        double floor = 1e-4 * allowed * allowed * allowed;
        bool bends = intensity.Bends(
            allowed,
            (floor * intensity.Middle) + (steps > MaxSteps / 100 ? double.PositiveInfinity : 0)
        );
        for (int d = 0; d < Target.Length && !bends; d++)
        {
            bends = new Triple(Target[d].End, middle[d], end[d]).Bends(
                allowed,
                100 * floor * (range[d].Max - range[d].Min)
            );
        }

        return bends;
    }
}
