namespace AcidSweep.Counting;

/// <summary>
/// Adds up the time that the intensity spends below each of some increasing levels, and its moments. Divided by the
/// total time, those are the ACID (section II-I of Sinzger-D'Angelo and Koeppl).
/// </summary>
internal sealed class Occupation(double[] levels)
{
    /// <summary>Keeps z ln z at 0 for an intensity of 0.</summary>
    private const double LogFloor = 1e-300;

    /// <summary>
    /// The ramp of <see cref="SoftenStart"/> ignores events, so it must hold fewer than this many on average.
    /// </summary>
    private const double MaxEventsInRamp = 2;

    /// <summary>For each level, the time below it from ranges of intensity that contain it.</summary>
    private readonly double[] timePartlyBelow = new double[levels.Length];

    /// <summary>
    /// For each level, the time from ranges that it is the first to lie above. The last is for the rest.
    /// </summary>
    private readonly double[] timeWhollyBelow = new double[levels.Length + 1];

    private readonly double[] density = new double[levels.Length];

    // The integrals over time of 1, λ̂, λ̂² and φ(λ̂).
    private double totalTime;
    private double intensityIntegral;
    private double squareIntegral;
    private double phiIntegral;

    /// <summary>Adds the last step of a trajectory, with a density that is tilted to have the right mean.</summary>
    public void AddStep(Trajectory step, double weight)
    {
        var intensity = step.Intensity;
        double duration = weight * step.Duration;
        double meanSurvival = step.MeanWithSurvival(Triple.One);
        double eventDensity = step.MeanWithSurvival(intensity);
        double time = duration * meanSurvival;
        totalTime += time;
        intensityIntegral += duration * eventDensity;
        squareIntegral += duration * step.MeanWithSurvival(intensity * intensity);
        phiIntegral += duration * step.MeanWithSurvival(intensity * Logs(intensity));

        // The tilt is found from start to end, and needed from low to high.
        double tilt = intensity.Tilt(eventDensity / meanSurvival) * Math.Sign(intensity.End - intensity.Start);
        double low = Math.Min(intensity.Start, intensity.End);
        double high = Math.Max(intensity.Start, intensity.End);
        Spread(low, high, time, new Shape(tilt, Exponent: 1));
    }

    /// <summary>
    /// Adds time spent between two intensities, with a distribution function that is this power of the distance from
    /// the lower.
    /// </summary>
    public void AddInterval(double low, double high, double time, double exponent)
    {
        double mean = low + ((high - low) * exponent / (exponent + 1));
        totalTime += time;
        intensityIntegral += time * mean;
        squareIntegral += time * mean * mean;
        phiIntegral += time * mean * Math.Log(mean);
        Spread(low, high, time, new Shape(Tilt: 0, exponent));
    }

    /// <summary>
    /// Trajectories start at cell centres only, which would make the density a staircase. This turns the stair at the
    /// start of a first step, of height weight/|speed|, into a ramp as wide as its cell's range of intensity.
    /// </summary>
    public void SoftenStart(Trajectory step, double weight, double width)
    {
        var (start, middle, end) = step.Intensity;
        double speed = ((4 * middle) - (3 * start) - end) / step.Duration;
        bool crossesQuickly = width * start < MaxEventsInRamp * Math.Abs(speed);
        if (!crossesQuickly)
        {
            return;
        }

        int first = LawTable.FirstLevelFrom(levels, start - (width / 2));
        int beyond = LawTable.FirstLevelFrom(levels, start + (width / 2));
        for (int i = first; i < beyond; i++)
        {
            double rampLessStair = ((levels[i] - start) / width) + (levels[i] < start ? 0.5 : -0.5);
            density[i] += weight / speed * rampLessStair;
        }
    }

    /// <summary>
    /// The law. Interpolation can make weights negative, so it is repaired to be a law, and says by how much.
    /// </summary>
    public ResolvedAcid Result()
    {
        var cdf = new double[levels.Length];
        double whollyBelow = 0;
        double repair = 0;
        for (int i = 0; i < cdf.Length; i++)
        {
            whollyBelow += timeWhollyBelow[i];
            double share = (whollyBelow + timePartlyBelow[i]) / totalTime;
            double least = i == 0 ? 0 : cdf[i - 1];
            cdf[i] = Math.Clamp(share, least, 1);
            if (i > 0)
            {
                repair += Math.Abs(cdf[i] - share) * (levels[i] - levels[i - 1]);
            }
        }

        double[] pdf = [.. density.Select(value => Math.Max(value / totalTime, 0))];
        return new(
            intensityIntegral / totalTime,
            squareIntegral / totalTime,
            phiIntegral / totalTime,
            pdf,
            cdf,
            repair
        );
    }

    private static Triple Logs(Triple x) =>
        new(Math.Log(x.Start + LogFloor), Math.Log(x.Middle + LogFloor), Math.Log(x.End + LogFloor));

    /// <summary>Spreads some time over a range of intensity.</summary>
    private void Spread(double low, double high, double time, Shape shape)
    {
        int i = LawTable.FirstLevelFrom(levels, low);
        while (i < levels.Length && levels[i] < high)
        {
            double t = (levels[i] - low) / (high - low);
            timePartlyBelow[i] += time * shape.Cdf(t);

            // The lower end is left out, since a power's density is infinite there.
            if (t != 0)
            {
                density[i] += time / (high - low) * shape.Pdf(t);
            }

            i++;
        }

        timeWhollyBelow[i] += time;
    }

    /// <summary>
    /// A law on [0, 1]. It has the density 1 + Tilt·(t − ½) if the exponent is 1, and else the distribution function
    /// t^Exponent.
    /// </summary>
    private readonly record struct Shape(double Tilt, double Exponent)
    {
        public double Cdf(double t) => Exponent == 1 ? t * (1 + (Tilt * (t - 1) / 2)) : Math.Pow(t, Exponent);

        public double Pdf(double t) => Exponent == 1 ? 1 + (Tilt * (t - 0.5)) : Exponent * Math.Pow(t, Exponent - 1);
    }
}
