using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Probes for a better point where derivatives give no direction. The random numbers are the same each time, so that a
/// search can be repeated.
/// </summary>
internal sealed class Exploration(Neighbourhood neighbourhood)
{
    /// <summary>Where a fair share of all directions leads down, so many random ones are unlikely to miss.</summary>
    private const int SaddleProbes = 24;

    /// <summary>A plateau or a barrier gives no hint of a direction, so each distance gets this many.</summary>
    private const int ProbesPerDistance = 16;

    /// <summary>A plateau is probed at the distances 1/2, 1, 2 and so on, up to 128 large steps.</summary>
    private const int PlateauDistances = 9;

    /// <summary>So many steps towards zero, each by this factor, span 40 decades.</summary>
    private const int ZeroApproaches = 48;
    private const double ZeroApproachFactor = 1.0 / 7;

    /// <summary>From a fraction of a large step to several, since the size of a hole is unknown.</summary>
    private static readonly double[] DetourLengths = [0.25, 1, 4, 0.05];

    /// <summary>Near a corner that is not smooth the objective is a cone, so any short probe serves.</summary>
    private static readonly double[] CornerLengths = [1e-3, 1e-6];

    /// <summary>Each probe costs a model without slopes many calls, so it gets few.</summary>
    private const int CostlyCornerProbes = 3;

    private readonly RandomStream random = new(0);

    private bool HasFound => neighbourhood.Better is not null;

    /// <summary>
    /// A saddle of higher order, such as that of x·y·z, is level along each axis but not between them.
    /// </summary>
    public void BetweenAxes(IReadOnlyList<double[]> axes, double[] lengths)
    {
        for (int trial = 0; trial < SaddleProbes && !HasFound; trial++)
        {
            var direction = new double[neighbourhood.Centre.At.Length];
            foreach (double[] axis in axes)
            {
                // No weight is near zero, since that would take a product of the coordinates with it.
                double magnitude = 0.5 + random.Uniform();
                double weight = Math.CopySign(magnitude, random.Uniform() - 0.5);
                AddScaled(direction, weight / Math.Sqrt(axes.Count), axis);
            }

            neighbourhood.Probe(lengths[trial % lengths.Length], direction);
        }
    }

    /// <summary>
    /// Searches an area without any slope, such as a tail that has underflowed. All probes are made, since the first
    /// that is better may be in a tail that is hardly less flat.
    /// </summary>
    public void AcrossPlateau(IReadOnlyList<double[]> axes)
    {
        for (int doublings = 0; doublings < PlateauDistances; doublings++)
        {
            Scatter(Math.ScaleB(0.5, doublings), axes);
        }

        if (!HasFound)
        {
            TowardsZero();
        }
    }

    /// <summary>Looks for a way past undefined points: straight over them, and then to the sides.</summary>
    public void AroundBarrier(double[] newtonStep, IReadOnlyList<double[]> axes)
    {
        neighbourhood.Probe(1, newtonStep);
        foreach (double length in DetourLengths)
        {
            if (!HasFound)
            {
                Scatter(length, axes);
            }
        }
    }

    /// <summary>Probes off a corner of the box, along mixtures of edges.</summary>
    public void BetweenEdges(IReadOnlyList<double[]> edges)
    {
        int probes = neighbourhood.Centre.DifferenceSteps is null ? SaddleProbes : CostlyCornerProbes;
        for (int trial = 0; trial < probes && !HasFound; trial++)
        {
            var direction = new double[neighbourhood.Centre.At.Length];
            foreach (double[] edge in edges)
            {
                AddScaled(direction, trial == 0 ? 1 : random.Exponential(), edge);
            }

            neighbourhood.Probe(CornerLengths[trial % CornerLengths.Length] / InfinityNorm(direction), direction);
        }
    }

    private void Scatter(double length, IReadOnlyList<double[]> axes)
    {
        for (int trial = 0; trial < ProbesPerDistance; trial++)
        {
            var direction = new double[neighbourhood.Centre.At.Length];
            foreach (double[] axis in axes)
            {
                AddScaled(direction, (2 * random.Uniform()) - 1, axis);
            }

            neighbourhood.Probe(length, direction);
        }
    }

    /// <summary>A start that follows from far bounds, or from none, may be many decades too large.</summary>
    public void TowardsZero()
    {
        var problem = neighbourhood.Problem;
        double[] at = neighbourhood.Centre.At;
        for (int approach = 0; approach < ZeroApproaches; approach++)
        {
            double[] nearer = [.. at.Select((x, i) => Math.Clamp(Nearer(x, i), problem.Lower[i], problem.Upper[i]))];
            if (nearer.AsSpan().SequenceEqual(at))
            {
                break;
            }

            at = nearer;
            neighbourhood.Visit(at);
        }

        double Nearer(double x, int i) =>
            problem.IsLogarithmic(i) ? x + Math.Log(ZeroApproachFactor) : x * ZeroApproachFactor;
    }
}
