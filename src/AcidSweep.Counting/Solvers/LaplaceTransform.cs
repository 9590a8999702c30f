namespace AcidSweep.Counting;

/// <summary>Means of a non-negative variable X from its Laplace exponent ψ(s) = −ln E e^(−sX).</summary>
internal static class LaplaceTransform
{
    private const int MaxPanels = 300;

    /// <summary>E φ(X) − φ(m) = ∫₀^∞ (m·e^(−ms) − ψ′e^(−ψ))/s ds, on panels that double, with the error from a coarser rule.</summary>
    /// <param name="mean">m = E X.</param>
    /// <param name="tailScale">The inverse distance from 0 of ψ's nearest singularity, roughly.</param>
    /// <param name="slope">ψ′.</param>
    public static Estimate<T> JensenGap<T>(T mean, double tailScale, Func<double, T> slope)
        where T : unmanaged, IScalar<T>
    {
        T fine = Integrate(16);
        double error = Math.Abs((fine - Integrate(12)).Value) + (32 * Accuracy.Epsilon * mean.Value);
        return new(fine, error, "laplace");

        T Integrate(int nodes)
        {
            GaussRule outer = GaussRule.Of(nodes),
                inner = GaussRule.Of(nodes / 3);
            double start = 0,
                width = 0.25 / (mean.Value + tailScale),
                reached = 0;
            T sum = 0.0,
                exponent = 0.0,
                tail = mean;
            for (int panel = 0; tail.Value > 1e-18 * mean.Value || mean.Value * start < 42; panel++)
            {
                for (int i = 0; i < nodes; i++)
                {
                    double s = start + (width * outer.Nodes[i]);
                    for (int j = 0; j < inner.Nodes.Length; j++)
                    {
                        exponent +=
                            (s - reached) * inner.Weights[j] * slope(reached + ((s - reached) * inner.Nodes[j]));
                    }

                    (reached, tail) = (s, slope(s) * T.Exp(-exponent));
                    sum += width * outer.Weights[i] / s * ((mean * T.Exp(-s * mean)) - tail);
                }

                width = start += width;
                if (panel == MaxPanels)
                {
                    throw new WorkLimitException("the parameters span too many orders of magnitude");
                }
            }

            return sum;
        }
    }
}
