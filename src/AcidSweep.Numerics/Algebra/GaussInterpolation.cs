using System.Numerics.Tensors;

namespace AcidSweep.Numerics;

/// <summary>
/// The polynomial through given values at the nodes of a <see cref="GaussRule"/>, and its integrals from 0. It uses the
/// barycentric formula (Berrut and Trefethen, 2004), whose weights follow from the rule's own.
/// </summary>
internal sealed class GaussInterpolation
{
    /// <summary>
    /// Stands for the distance 0 from a node, so that its term outweighs all others and stays finite.
    /// </summary>
    private const double NoDistance = 1e-200;

    private readonly GaussRule rule;
    private readonly double[] barycentricWeights;
    private readonly double[][] weightsUpToNode;

    public GaussInterpolation(GaussRule rule)
    {
        this.rule = rule;
        barycentricWeights = new double[rule.Nodes.Length];
        for (int j = 0; j < barycentricWeights.Length; j++)
        {
            double x = rule.Nodes[j];
            double sign = j % 2 == 0 ? 1 : -1;
            barycentricWeights[j] = sign * Math.Sqrt(x * (1 - x) * rule.Weights[j]);
        }

        weightsUpToNode = [.. rule.Nodes.Select(WeightsUpTo)];
    }

    public double[] Nodes => rule.Nodes;

    /// <summary>The polynomial at t.</summary>
    public double ValueAt(double t, double[] values) => TensorPrimitives.Dot<double>(LagrangeBasis(t), values);

    /// <summary>Its integral from 0 to 1.</summary>
    public double Integral(double[] values) => TensorPrimitives.Dot<double>(rule.Weights, values);

    /// <summary>Its integral from 0 to t.</summary>
    public double IntegralUpTo(double t, double[] values) => TensorPrimitives.Dot<double>(WeightsUpTo(t), values);

    /// <summary>Its integral from 0 to a node.</summary>
    public double IntegralUpToNode(int node, double[] values) =>
        TensorPrimitives.Dot<double>(weightsUpToNode[node], values);

    private double[] LagrangeBasis(double t)
    {
        var basis = new double[barycentricWeights.Length];
        double sum = 0;
        for (int j = 0; j < basis.Length; j++)
        {
            double distance = t == rule.Nodes[j] ? NoDistance : t - rule.Nodes[j];
            basis[j] = barycentricWeights[j] / distance;
            sum += basis[j];
        }

        TensorPrimitives.Divide(basis, sum, basis);
        return basis;
    }

    /// <summary>The integral of each Lagrange polynomial from 0 to t, by the same rule shrunk to that range.</summary>
    private double[] WeightsUpTo(double t)
    {
        var weights = new double[barycentricWeights.Length];
        for (int i = 0; i < weights.Length; i++)
        {
            TensorPrimitives.MultiplyAdd(LagrangeBasis(t * rule.Nodes[i]), t * rule.Weights[i], weights, weights);
        }

        return weights;
    }
}
