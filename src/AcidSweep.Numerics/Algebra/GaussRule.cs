using System.Collections.Concurrent;
using MathNet.Numerics.Integration;

namespace AcidSweep.Numerics;

/// <summary>
/// Gauss-Legendre nodes, in increasing order, and weights on [0, 1]. Rules are cached and shared between threads, so
/// nobody may write to one.
/// </summary>
internal sealed record GaussRule(double[] Nodes, double[] Weights)
{
    /// <summary>
    /// Outside its tables Math.NET's nodes stop at ten digits. One step of Newton's method doubles those, and the
    /// others settle the slope, which the weight is made from.
    /// </summary>
    private const int NewtonSteps = 3;

    private static readonly ConcurrentDictionary<int, GaussRule> Cache = new();

    /// <summary>The rule with this many nodes.</summary>
    public static GaussRule Of(int size) => Cache.GetOrAdd(size, Compute);

    private static GaussRule Compute(int size)
    {
        double[] roughRoots = [.. new GaussLegendreRule(-1, 1, size).Abscissas.Order()];
        var nodes = new double[size];
        var weights = new double[size];
        for (int i = 0; i < size; i++)
        {
            var (x, slope) = PolishRoot(size, roughRoots[i]);
            nodes[i] = (x + 1) / 2;
            weights[i] = 1 / ((1 - (x * x)) * slope * slope);
        }

        return new(nodes, weights);
    }

    private static (double Root, double Slope) PolishRoot(int degree, double x)
    {
        double slope = 0;
        for (int step = 0; step < NewtonSteps; step++)
        {
            (double value, slope) = Legendre(degree, x);
            x -= value / slope;
        }

        return (x, slope);
    }

    /// <summary>
    /// A Legendre polynomial and its slope, by Bonnet's recurrence j·Pⱼ = (2j − 1)x·Pⱼ₋₁ − (j − 1)Pⱼ₋₂.
    /// </summary>
    private static (double Value, double Slope) Legendre(int degree, double x)
    {
        double previous = 1;
        double current = x;
        for (int j = 2; j <= degree; j++)
        {
            double next = ((((2 * j) - 1) * x * current) - ((j - 1) * previous)) / j;
            previous = current;
            current = next;
        }

        double slope = degree * ((x * current) - previous) / ((x * x) - 1);
        return (current, slope);
    }
}
