namespace AcidSweep.Counting;

/// <summary>
/// The equations c + Lv = reward for the Gamma filter, whose generator is Lv = M′·∂v/∂M + R′·∂v/∂R + M·(v(M + R,
/// R) − v(M, R)). Here v is a sum of products Tᵢ(x)·Tⱼ(y) of Chebyshev polynomials, with x linear in ln M and y linear
/// in R. A jump past the end of the region, far out in the tail, is met by the polynomial's own continuation.
/// </summary>
/// <param name="MeanCount">The polynomials, and the nodes, in x.</param>
/// <param name="ScaleCount">Those in y, which varies fastest.</param>
/// <param name="Region">What x and y map onto [−1, 1].</param>
/// <param name="ForVariance">Whether the reward is (M − μ)², or else φ(M) less its tangent at μ.</param>
internal readonly record struct GammaEquation(int MeanCount, int ScaleCount, GammaRegion Region, bool ForVariance)
{
    /// <summary>The equations, and the unknowns.</summary>
    public int Count => MeanCount * ScaleCount;

    /// <summary>Writes the coefficient of each unknown at a node, and returns the reward there.</summary>
    public T Row<T>(GammaFilter<T> filter, int node, Span<T> row)
        where T : unmanaged, IScalar<T>
    {
        double x = ChebyshevGrid.Point(node / ScaleCount, MeanCount);
        double y = ChebyshevGrid.Point(node % ScaleCount, ScaleCount);
        double logMeanPerX = Math.Log(Region.Mean.Max / Region.Mean.Min) / 2;
        double scalePerY = (Region.Scale.Max - Region.Scale.Min) / 2;
        double m = Region.Mean.Min * Math.Exp(logMeanPerX * (x + 1));
        double r = Region.Scale.Min + (scalePerY * (y + 1));
        double xAfterEvent = x + (Math.Log(1 + (r / m)) / logMeanPerX);

        var atX = new Polynomials(x, stackalloc double[2 * MeanCount]);
        var afterEvent = new Polynomials(xAfterEvent, stackalloc double[2 * MeanCount]);
        var atY = new Polynomials(y, stackalloc double[2 * ScaleCount]);
        var (meanDrift, scaleDrift) = filter.Drift(m, r);
        for (int i = 0; i < MeanCount; i++)
        {
            T flowInMean = atX.Slopes[i] / (m * logMeanPerX) * meanDrift;
            double jumpInMean = m * (afterEvent.Values[i] - atX.Values[i]);
            T generatorInMean = flowInMean + jumpInMean;
            for (int j = 0; j < ScaleCount; j++)
            {
                T flowInScale = atX.Values[i] * atY.Slopes[j] / scalePerY * scaleDrift;
                row[(i * ScaleCount) + j] = (atY.Values[j] * generatorInMean) + flowInScale;
            }
        }

        // L sends the constant polynomial to 0, so c takes its place among the unknowns.
        row[0] = 1.0;
        return Reward(m, filter.Mean);
    }

    /// <summary>Neither reward is ever negative, so their means are no differences of large numbers.</summary>
    private T Reward<T>(double m, T mean)
        where T : unmanaged, IScalar<T>
    {
        T excess = m - mean;
        return ForVariance ? excess * excess : (m * Elementary.Log1p(excess / mean)) - excess;
    }

    /// <summary>The Chebyshev polynomials and their slopes at one point, each in half of a buffer.</summary>
    private readonly ref struct Polynomials
    {
        public Polynomials(double point, Span<double> buffer)
        {
            Values = buffer[..(buffer.Length / 2)];
            Slopes = buffer[(buffer.Length / 2)..];
            ChebyshevGrid.Basis(point, Values, Slopes);
        }

        public Span<double> Values { get; }

        public Span<double> Slopes { get; }
    }
}
