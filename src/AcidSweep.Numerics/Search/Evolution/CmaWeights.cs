namespace AcidSweep.Numerics;

/// <summary>The default parameters of N. Hansen, "The CMA evolution strategy: a tutorial" (2016), table 1.</summary>
internal sealed class CmaWeights
{
    public CmaWeights(int dimension, int population)
    {
        double n = dimension;
        Parents = population / 2;
        double[] raw = [.. Enumerable.Range(1, population).Select(rank => Math.Log((population + 1) / 2.0 / rank))];
        Mass = EffectiveCount(raw[..Parents]);
        StepPathRate = (Mass + 2) / (n + Mass + 5);
        StepDamping = 1 + (2 * Math.Max(0, Math.Sqrt((Mass - 1) / (n + 1)) - 1)) + StepPathRate;
        ShapePathRate = (4 + (Mass / n)) / (n + 4 + (2 * Mass / n));
        RankOneRate = 2 / (((n + 1.3) * (n + 1.3)) + Mass);
        RankManyRate = Math.Min(1 - RankOneRate, 2 * (0.25 + Mass - 2 + (1 / Mass)) / (((n + 2) * (n + 2)) + Mass));
        ExpectedLength = Math.Sqrt(n) * (1 - (1 / (4 * n)) + (1 / (21 * n * n)));

        double[] limits =
        [
            1 + (RankOneRate / RankManyRate),
            1 + (2 * EffectiveCount(raw[Parents..]) / (Mass + 2)),
            (1 - RankOneRate - RankManyRate) / (n * RankManyRate),
        ];
        double positive = 1 / raw[..Parents].Sum();
        double negative = limits.Min() / -raw[Parents..].Sum();
        ByRank = [.. raw.Select(weight => weight * (weight > 0 ? positive : negative))];
    }

    /// <summary>μ: how many of the best move the mean.</summary>
    public int Parents { get; }

    /// <summary>w: those of the parents add up to 1, and the others are negative.</summary>
    public double[] ByRank { get; }

    /// <summary>μ_eff.</summary>
    public double Mass { get; }

    /// <summary>c_σ.</summary>
    public double StepPathRate { get; }

    /// <summary>d_σ.</summary>
    public double StepDamping { get; }

    /// <summary>c_c.</summary>
    public double ShapePathRate { get; }

    /// <summary>c₁.</summary>
    public double RankOneRate { get; }

    /// <summary>c_μ.</summary>
    public double RankManyRate { get; }

    /// <summary>The mean length of a standard normal vector.</summary>
    public double ExpectedLength { get; }

    public static int DefaultPopulation(int dimension) => 4 + (int)(3 * Math.Log(dimension));

    private static double EffectiveCount(double[] weights) => Math.Pow(weights.Sum(), 2) / weights.Sum(w => w * w);
}
