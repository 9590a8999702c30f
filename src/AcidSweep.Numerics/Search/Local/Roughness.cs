using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>What the functions look like up close.</summary>
internal enum Ground
{
    Smooth,

    /// <summary>A kink, or the edge of where evaluations work.</summary>
    Kinked,

    /// <summary>The objective does not change at all, as between the steps of a rounded one.</summary>
    Level,
    Noisy,
}

/// <summary>
/// Tells the ground at a point by second differences of two lengths. They shrink with the square of the length where a
/// function is smooth, in proportion to it across a kink, and not at all in noise.
/// </summary>
/// <param name="Ground">That of the roughest function.</param>
/// <param name="Noise">The standard deviation of the objective's noise, or 0.</param>
internal readonly record struct Roughness(Ground Ground, double Noise)
{
    private const int Directions = 3;
    private const double LongStep = 1e-4;
    private const double ShortStep = LongStep / 30;

    /// <summary>The ratios of the differences that part 900 for smooth, 30 for a kink and 1 for noise.</summary>
    private const double LeastSmoothRatio = 200;
    private const double LeastKinkRatio = 6;

    /// <summary>Measures it in one round, in directions that keep to any bound that the point is on.</summary>
    public static Roughness At(Trial centre, Archive archive, RandomStream random)
    {
        double[] room = [.. archive.Axes.Zip(centre.At, (axis, x) => Math.Min(x - axis.Lower, axis.Upper - x))];
        if (room.Max() < LongStep)
        {
            return new(Ground.Smooth, Noise: 0);
        }

        double[][] directions = [.. Enumerable.Range(0, Directions).Select(_ => Direction(room, random))];
        var trials = archive.Evaluate([.. Around(LongStep), .. Around(ShortStep)]);
        var far = trials[..(2 * Directions)];
        var near = trials[(2 * Directions)..];
        if (!Array.TrueForAll(trials, trial => trial.IsDefined))
        {
            return new(Ground.Kinked, Noise: 0);
        }

        Ground[] grounds = [.. centre.Values!.Select((_, function) => GroundOf(function))];
        double mean = near.Average(trial => trial.Objective);
        double[] errors = [.. near.Select(trial => trial.Objective - mean)];
        double deviation = EuclideanNorm(errors) / Math.Sqrt(errors.Length - 1);
        return new(grounds.Max(), grounds[0] == Ground.Noisy ? deviation : 0);

        IEnumerable<double[]> Around(double length) =>
            from direction in directions
            from signed in (double[])[length, -length]
            select archive.Admit([.. centre.At.Zip(direction, (x, along) => x + (signed * along))]);

        double Bend(Trial[] pairs, int j) =>
            pairs.Chunk(2).Average(pair => Math.Abs(pair[0].Values![j] + pair[1].Values![j] - (2 * centre.Values[j])));

        Ground GroundOf(int j)
        {
            if (j == 0 && Array.TrueForAll(near, trial => trial.Objective == centre.Objective))
            {
                return Ground.Level;
            }

            // A constraint is about zero here, so its size is that of its change over a step of 1.
            double slope = far.Max(trial => Math.Abs(trial.Values![j] - centre.Values![j])) / LongStep;
            double size = Math.Abs(centre.Values![j]) + slope;
            double shortBend = Bend(near, j);
            if (shortBend <= Trial.Rounding * size || Bend(far, j) >= LeastSmoothRatio * shortBend)
            {
                return Ground.Smooth;
            }

            return Bend(far, j) >= LeastKinkRatio * shortBend ? Ground.Kinked : Ground.Noisy;
        }
    }

    private static double[] Direction(double[] room, RandomStream random)
    {
        double[] direction = [.. room.Zip(random.Normals(room.Length), (gap, normal) => gap < LongStep ? 0 : normal)];
        return Scaled(1 / EuclideanNorm(direction), direction);
    }
}
