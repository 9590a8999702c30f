namespace AcidSweep.Counting;

/// <summary>
/// Tilts posteriors at random. A filter often keeps to a thin surface among them, and a fit on that alone says nothing
/// of the way across it. A change of the rates moves the surface, so slopes need a fit that holds beside it too.
/// </summary>
/// <param name="directions">The functions of the state that a tilt is made of.</param>
/// <param name="states">The number of states.</param>
internal sealed class Blur(double[][] directions, int states)
{
    // The size of a tilt is log-uniform between these. No probability changes by more than that share.
    private const double LargestSize = 0.3;
    public const double SmallestSize = 0.03;

    /// <summary>
    /// A posterior with each probability changed by up to some share, in the sense of a function of the state.
    /// </summary>
    public static double[] Tilted(double[] posterior, double[] tilt, double size)
    {
        double mean = LongVectors.Dot(posterior, tilt);
        double variance = double.Epsilon;
        for (int state = 0; state < tilt.Length; state++)
        {
            variance += posterior[state] * (tilt[state] - mean) * (tilt[state] - mean);
        }

        var tilted = new double[posterior.Length];
        for (int state = 0; state < tilt.Length; state++)
        {
            double deviation = tilt[state] - mean;
            tilted[state] = posterior[state] * (1 + (size * deviation / Math.Sqrt(variance + (deviation * deviation))));
        }

        return SmallAlgebra.Scaled(1 / LongVectors.Sum<Real>(Real.Over(tilted)).Value, tilted);
    }

    public double[] Apply(double[] posterior, RandomStream random)
    {
        double size = SmallestSize * Math.Pow(LargestSize / SmallestSize, random.Uniform());
        return Tilted(posterior, DrawTilt(random), size);
    }

    public double[] DrawTilt(RandomStream random)
    {
        var tilt = new double[states];
        foreach (double[] direction in directions)
        {
            LongVectors.AddScaled<Real>(Real.Over(tilt), random.Uniform() - 0.5, Real.Over(direction));
        }

        return tilt;
    }
}
