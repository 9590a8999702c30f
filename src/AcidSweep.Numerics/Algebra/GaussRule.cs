using System.Collections.Concurrent;
using MathNet.Numerics.Integration;

namespace AcidSweep.Numerics;

/// <summary>Gauss-Legendre nodes, in increasing order, and weights on [0, 1].</summary>
internal sealed record GaussRule(double[] Nodes, double[] Weights)
{
    private static readonly ConcurrentDictionary<int, GaussRule> Cache = new();

    public static GaussRule Of(int size) => Cache.GetOrAdd(size, static size =>
        {
            // Outside its tables Math.NET stops at ten digits, so its nodes are polished by Newton's method.
            double[] nodes = [.. new GaussLegendreRule(-1, 1, size).Abscissas.Order()],
                weights = new double[size];
            for (int i = 0; i < size; i++)
            {
                double x = nodes[i],
                    slope = 0;
                for (int pass = 0; pass < 3; pass++)
                {
                    double value = x,
                        last = 1;
                    for (int j = 2; j <= size; j++)
                    {
                        (value, last) = (((((2 * j) - 1) * x * value) - ((j - 1) * last)) / j, value);
                    }

                    slope = size * ((x * value) - last) / ((x * x) - 1);
                    x -= value / slope;
                }

                (nodes[i], weights[i]) = ((x + 1) / 2, 1 / ((1 - (x * x)) * slope * slope));
            }

            return new(nodes, weights);
        });
}
