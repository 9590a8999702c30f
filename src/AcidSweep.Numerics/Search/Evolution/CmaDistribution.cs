using MathNet.Numerics.LinearAlgebra;
using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// The normal distribution of CMA-ES, and its update from ranked steps, with negative weights for the worse half. The
/// equations are those of N. Hansen, "The CMA evolution strategy: a tutorial" (2016), appendix A.
/// </summary>
internal sealed class CmaDistribution
{
    /// <summary>A variance below this share of the largest is rounding.</summary>
    private const double LeastVarianceShare = 1e-15;

    private readonly CmaWeights weights;
    private readonly double[] covariance;
    private double[] stepPath;
    private double[] shapePath;
    private double[] deviations = [];
    private double[][] axes = [];

    /// <summary>Sets it up, with a covariance by rows.</summary>
    public CmaDistribution(double stepSize, double[] shape, int population)
    {
        int dimension = (int)Math.Sqrt(shape.Length);
        covariance = shape;
        StepSize = stepSize;
        weights = new(dimension, population);
        stepPath = new double[dimension];
        shapePath = new double[dimension];
        Decompose();
    }

    public double StepSize { get; private set; }

    public int Population => weights.ByRank.Length;

    public int Generation { get; private set; }

    /// <summary>Whether it has become too thin to be sampled.</summary>
    public bool IsDegenerate => !(Math.Pow(deviations.Min() / deviations.Max(), 2) > 2 * LeastVarianceShare);

    private int Dimension => stepPath.Length;

    /// <summary>One that is the same in all directions.</summary>
    public static CmaDistribution Round(double stepSize, int dimension, int population) =>
        new(stepSize, Matrix<double>.Build.DenseIdentity(dimension).ToRowMajorArray(), population);

    /// <summary>The standard deviation along a coordinate.</summary>
    public double Deviation(int i) => StepSize * Math.Sqrt(covariance[(i * Dimension) + i]);

    /// <summary>A step from the mean, over the step size.</summary>
    public double[] Sample(RandomStream random)
    {
        var step = new double[Dimension];
        foreach (var (k, normal) in random.Normals(Dimension).Index())
        {
            AddScaled(step, normal * deviations[k], axes[k]);
        }

        return step;
    }

    /// <summary>
    /// A step that was not sampled as it is, shortened to a length that a sample could have. See N. Hansen, "Injecting
    /// external solutions into CMA-ES" (2011).
    /// </summary>
    public double[] Clip(double[] step)
    {
        double longest = Math.Sqrt(Dimension) + (2.0 * Dimension / (Dimension + 2));
        return Scaled(Math.Min(1, longest / EuclideanNorm(Whiten(step))), step);
    }

    /// <summary>Learns from a generation's steps, the best first, and returns the move of the mean.</summary>
    public double[] Update(IReadOnlyList<double[]> ranked)
    {
        var meanStep = new double[Dimension];
        for (int rank = 0; rank < weights.Parents; rank++)
        {
            AddScaled(meanStep, weights.ByRank[rank], ranked[rank]);
        }

        Generation++;
        stepPath = Cumulate(stepPath, weights.StepPathRate, Whiten(meanStep));
        bool isStalled = IsStepPathLong();
        shapePath = Cumulate(shapePath, weights.ShapePathRate, isStalled ? new double[Dimension] : meanStep);
        UpdateCovariance(ranked, isStalled);

        double[] move = Scaled(StepSize, meanStep);
        double excess = (EuclideanNorm(stepPath) / weights.ExpectedLength) - 1;
        StepSize *= Math.Exp(Math.Min(1, weights.StepPathRate / weights.StepDamping * excess));
        Decompose();
        return move;
    }

    /// <summary>h_σ: while the step size is far too small, the shape must not grow in its place.</summary>
    private bool IsStepPathLong()
    {
        double settled = Math.Sqrt(1 - Math.Pow(1 - weights.StepPathRate, 2 * Generation));
        return EuclideanNorm(stepPath) / settled >= (1.4 + (2.0 / (Dimension + 1))) * weights.ExpectedLength;
    }

    private void UpdateCovariance(IReadOnlyList<double[]> ranked, bool isStalled)
    {
        double missed = isStalled ? weights.ShapePathRate * (2 - weights.ShapePathRate) : 0;
        double kept = 1 + (weights.RankOneRate * (missed - 1)) - (weights.RankManyRate * weights.ByRank.Sum());
        Scaled(kept, covariance).CopyTo(covariance, 0);
        AddOuterProduct(covariance, weights.RankOneRate, shapePath);
        foreach (var (weight, step) in weights.ByRank.Zip(ranked))
        {
            double length = EuclideanNorm(Whiten(step));
            double bounded = weight < 0 && length > 0 ? weight * Dimension / (length * length) : weight;
            AddOuterProduct(covariance, weights.RankManyRate * bounded, step);
        }
    }

    private double[] Cumulate(double[] path, double rate, double[] step)
    {
        double[] next = Scaled(1 - rate, path);
        AddScaled(next, Math.Sqrt(rate * (2 - rate) * weights.Mass), step);
        return next;
    }

    private double[] Whiten(double[] step)
    {
        var white = new double[Dimension];
        for (int k = 0; k < Dimension; k++)
        {
            AddScaled(white, Dot(axes[k], step) / deviations[k], axes[k]);
        }

        return white;
    }

    private void Decompose()
    {
        (double[] variances, axes) = Diagonalize(covariance, Dimension);
        double least = LeastVarianceShare * variances.Max();
        deviations = [.. variances.Select(variance => Math.Sqrt(Math.Max(variance, least)))];
    }
}
