using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Evaluates points around a centre, and remembers the best that is clearly better. Points are compared by their
/// Lagrangians, so that a straight probe along a curved constraint gains nothing from leaving it slightly.
/// </summary>
internal sealed class Neighbourhood(IProblem problem, Sample centre, double[] multipliers)
{
    /// <summary>Noise alone can part two values by twice itself. A clear improvement is twice that again.</summary>
    private const double ClearImprovementInNoises = 4;

    /// <summary>A probe leaves a curved constraint by up to this many times the square of its length.</summary>
    private const double ViolationPerSquaredLength = 10;

    /// <summary>However long a probe is, it may not end more than one large step outside the constraints.</summary>
    private const double LargestViolation = 1;

    /// <summary>Where a fair share of all directions leads down, so many random ones are unlikely to miss.</summary>
    private const int SaddleProbes = 24;

    /// <summary>Long enough for terms of third and higher order to rise above the noise.</summary>
    private const double LongSaddleProbe = 0.2;

    /// <summary>For a dip so narrow that the long probe would pass over it.</summary>
    private const double ShortSaddleProbe = 0.02;

    /// <summary>A plateau is probed at the distances 1, 2, 4 and so on, up to 128 large steps.</summary>
    private const int PlateauDistances = 8;

    /// <summary>A plateau gives no hint of a direction, so each distance gets this many random ones.</summary>
    private const int PlateauProbesPerDistance = 16;

    private readonly double centreLevel = centre.Lagrangian(multipliers);

    public Sample Centre => centre;

    /// <summary>The best point so far that is clearly better than the centre, if there is one.</summary>
    public Sample? Better { get; private set; }

    /// <summary>Evaluates a neighbour. It is null if it is undefined, or if the box leaves no room for it.</summary>
    public Sample? Probe(double length, double[] direction)
    {
        double[] at = problem.Move(centre.At, length, direction);
        bool isAnotherPoint = double.IsFinite(InfinityNorm(at)) && !at.AsSpan().SequenceEqual(centre.At);
        var sample = isAnotherPoint ? problem.Evaluate(at) : null;
        if (sample is not null && IsBestSoFar(sample) && RespectsConstraints(sample, length))
        {
            Better = sample;
        }

        return sample;
    }

    /// <summary>
    /// Looks further along directions of which second derivatives say nothing. The random numbers are the same at
    /// every call, so that a search can be repeated.
    /// </summary>
    /// <param name="axes">Orthonormal directions.</param>
    /// <param name="isPlateau">Whether there is no slope at all, as in a tail that has underflowed.</param>
    public void Explore(List<double[]> axes, bool isPlateau)
    {
        var random = new RandomStream(0);
        if (axes.Count > 1)
        {
            ProbeForSaddle(axes, random);
        }

        if (isPlateau && Better is null)
        {
            ProbePlateau(axes, random);
        }
    }

    /// <summary>
    /// A saddle of higher order, such as that of x·y·z, is level along each axis but not between them.
    /// </summary>
    private void ProbeForSaddle(List<double[]> axes, RandomStream random)
    {
        for (int trial = 0; trial < SaddleProbes; trial++)
        {
            var direction = new double[centre.At.Length];
            foreach (double[] axis in axes)
            {
                // No weight is near zero, since that would take a product of the coordinates with it.
                double magnitude = 0.5 + random.Uniform();
                double weight = Math.CopySign(magnitude, random.Uniform() - 0.5);
                AddScaled(direction, weight / Math.Sqrt(axes.Count), axis);
            }

            Probe(trial % 2 == 0 ? LongSaddleProbe : ShortSaddleProbe, direction);
            if (Better is not null)
            {
                return;
            }
        }
    }

    /// <summary>
    /// All probes are made, since the first that is better may be in a tail that is hardly less flat.
    /// </summary>
    private void ProbePlateau(List<double[]> axes, RandomStream random)
    {
        for (int doublings = 0; doublings < PlateauDistances; doublings++)
        {
            for (int trial = 0; trial < PlateauProbesPerDistance; trial++)
            {
                var direction = new double[centre.At.Length];
                foreach (double[] axis in axes)
                {
                    AddScaled(direction, (2 * random.Uniform()) - 1, axis);
                }

                Probe(1 << doublings, direction);
            }
        }
    }

    private bool IsBestSoFar(Sample sample)
    {
        double levelToBeat = Better?.Lagrangian(multipliers) ?? centreLevel - (ClearImprovementInNoises * centre.Noise);
        return sample.Lagrangian(multipliers) < levelToBeat;
    }

    /// <summary>The Lagrangian charges nothing for a constraint without a multiplier, so none may get worse.</summary>
    private bool RespectsConstraints(Sample sample, double length)
    {
        for (int i = 0; i < multipliers.Length; i++)
        {
            bool isChargedOrKept = multipliers[i] > 0 || sample.Constraint(i) >= Math.Min(centre.Constraint(i), 0);
            if (!isChargedOrKept)
            {
                return false;
            }
        }

        return sample.Violation <= Math.Min(ViolationPerSquaredLength * length * length, LargestViolation);
    }
}
