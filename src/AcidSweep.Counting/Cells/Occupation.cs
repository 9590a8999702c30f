namespace AcidSweep.Counting;

/// <summary>The ACID at one resolution.</summary>
/// <param name="Mean">E λ̂.</param>
/// <param name="Square">E λ̂².</param>
/// <param name="Phi">E φ(λ̂).</param>
/// <param name="Pdf">The density at the levels asked for.</param>
/// <param name="Cdf">The distribution function there.</param>
/// <param name="Escape">The share of events that led out of the mesh.</param>
/// <param name="Repair">The area by which the distribution function was moved to keep it rising and below 1.</param>
internal sealed record ResolvedAcid(
    double Mean,
    double Square,
    double Phi,
    double[] Pdf,
    double[] Cdf,
    double Escape = 0,
    double Repair = 0
)
{
    /// <summary>E(λ̂ − m)², which an error in the computed mean barely moves.</summary>
    public double VarianceAbout(double mean) => Square - (mean * ((2 * Mean) - mean));

    /// <summary>The mean of φ less its tangent at m, likewise.</summary>
    public double JensenGapAbout(double mean) => Phi - (Mean * Math.Log(mean)) - Mean + mean;
}

/// <summary>Adds up the time that the intensity spends below each of some increasing levels, and its moments.</summary>
internal sealed class Occupation(double[] levels)
{
    private readonly double[] partly = new double[levels.Length];
    private readonly double[] wholly = new double[levels.Length + 1];
    private readonly double[] density = new double[levels.Length];
    private double total;
    private double first;
    private double second;
    private double phi;

    /// <summary>Adds a step of a trajectory, with a density that is tilted to have the right mean.</summary>
    public void Add(Trajectory step, double weight)
    {
        var intensity = step.Intensity;
        double time = weight * step.Duration,
            survival = step.Surviving(new(1, 1, 1)),
            events = step.Surviving(intensity);
        AddMoments(
            time * survival,
            time * events,
            time * step.Surviving(intensity * intensity),
            time * step.Surviving(intensity * Logs(intensity))
        );
        double tilt = intensity.Tilt(events / survival) * Math.Sign(intensity.End - intensity.Start);
        Spread(
            Math.Min(intensity.Start, intensity.End),
            Math.Max(intensity.Start, intensity.End),
            time * survival,
            tilt,
            1
        );
    }

    /// <summary>Adds time spent between two intensities, with a distribution function that is this power of the distance from the lower.</summary>
    public void Add(double low, double high, double time, double exponent)
    {
        double mean = low + ((high - low) * exponent / (exponent + 1));
        AddMoments(time, time * mean, time * mean * mean, time * mean * Math.Log(mean));
        Spread(low, high, time, 0, exponent);
    }

    /// <summary>
    /// Trajectories start at cell centres only, which would make the density a staircase. This turns the stair at the start of
    /// a first step into a ramp as wide as its cell's range of intensity.
    /// </summary>
    public void Soften(Trajectory step, double weight, double width)
    {
        var (start, middle, end) = step.Intensity;
        double speed = ((4 * middle) - (3 * start) - end) / step.Duration;
        if (width * start < 2 * Math.Abs(speed))
        {
            for (int i = FirstLevelFrom(start - (width / 2)); i < levels.Length && levels[i] < start + (width / 2); i++)
            {
                density[i] += weight / speed * (((levels[i] - start) / width) + (levels[i] < start ? 0.5 : -0.5));
            }
        }
    }

    public ResolvedAcid Result(double escape = 0)
    {
        var cdf = new double[levels.Length];
        double below = 0,
            reached = 0,
            repair = 0;
        for (int i = 0; i < cdf.Length; i++)
        {
            below += wholly[i];
            cdf[i] = reached = Math.Clamp((below + partly[i]) / total, reached, 1);
            repair += i == 0 ? 0 : Math.Abs(reached - ((below + partly[i]) / total)) * (levels[i] - levels[i - 1]);
        }

        return new(
            first / total,
            second / total,
            phi / total,
            [.. density.Select(value => Math.Max(value / total, 0))],
            cdf,
            escape,
            repair
        );
    }

    private static Triple Logs(Triple x) =>
        new(Math.Log(x.Start + 1e-300), Math.Log(x.Middle + 1e-300), Math.Log(x.End + 1e-300));

    private void AddMoments(double time, double mean, double square, double meanPhi) =>
        (total, first, second, phi) = (total + time, first + mean, second + square, phi + meanPhi);

    private int FirstLevelFrom(double intensity) =>
        Array.BinarySearch(levels, intensity) is var found && found < 0 ? ~found : found;

    private void Spread(double low, double high, double time, double tilt, double exponent)
    {
        int i = FirstLevelFrom(low);
        for (; i < levels.Length && levels[i] < high; i++)
        {
            double t = (levels[i] - low) / (high - low);
            partly[i] += time * (exponent == 1 ? t * (1 + (tilt * (t - 1) / 2)) : Math.Pow(t, exponent));
            density[i] +=
                t == 0
                    ? 0
                    : time
                        / (high - low)
                        * (exponent == 1 ? 1 + (tilt * (t - 0.5)) : exponent * Math.Pow(t, exponent - 1));
        }

        wholly[i] += time;
    }
}
