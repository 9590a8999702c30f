namespace AcidSweep.Studies;

/// <summary>
/// The noise of an objective near one point, as seen in its values. Along a short line, high differences of a smooth
/// function vanish, and what is left is noise. See J. J. Moré and S. M. Wild, "Estimating computational noise" (2011).
/// </summary>
internal sealed class MeasuredNoise
{
    /// <summary>
    /// They give nine differences. A jump spoils four of them and a kink three, which a median ignores.
    /// </summary>
    private const int Points = 13;
    private const int Order = 4;

    /// <summary>
    /// The points' spacing, over the steps of the slopes' differences. The line then fits into any box.
    /// </summary>
    private const double SpacingShare = 1.0 / 8;

    /// <summary>
    /// The median size of a fourth difference of independent normal errors, over their deviation: 0.6745·√70.
    /// </summary>
    private const double MedianInDeviations = 5.64;

    private const double BoundInDeviations = 3;

    /// <summary>
    /// High differences of noise alternate in sign nearly every time, and those of a smooth function seldom.
    /// </summary>
    private const int LeastSignChanges = 4;

    /// <summary>The noise is that of all points within so many difference steps.</summary>
    private const double ReachInSteps = 10;

    private readonly double[] centre;
    private readonly double[] steps;

    /// <summary>A bound that few errors exceed.</summary>
    private readonly double noise;

    /// <summary>The size of the values in which it was seen.</summary>
    private readonly double size;

    private MeasuredNoise(double[] centre, double[] steps, double noise, double size)
    {
        this.centre = centre;
        this.steps = steps;
        this.noise = noise;
        this.size = size;
    }

    /// <summary>
    /// Measures it, or gives null if it is no more than the values' known errors, or one is undefined.
    /// </summary>
    /// <param name="centre">The point.</param>
    /// <param name="steps">The steps of the differences that gave its slopes.</param>
    /// <param name="problem">The box.</param>
    /// <param name="objectiveAt">The objective at a point, with its known error.</param>
    /// <param name="expect">Is told of the points beforehand.</param>
    public static MeasuredNoise? Beside(
        double[] centre,
        double[] steps,
        IProblem problem,
        Func<double[], Inexact<Real>?> objectiveAt,
        Action<IEnumerable<double[]>> expect
    )
    {
        double[] inwards = [.. steps.Select((step, i) => centre[i] + (2 * step) <= problem.Upper[i] ? step : -step)];
        double[][] line = [.. Enumerable.Range(0, Points).Select(k => problem.Move(centre, SpacingShare * k, inwards))];
        expect(line);

        List<double> table = [];
        double knownError = 0;
        foreach (double[] point in line)
        {
            if (objectiveAt(point) is not { } objective)
            {
                return null;
            }

            table.Add(objective.Value);
            knownError = Math.Max(knownError, objective.Error.Value);
        }

        double size = table.Max(Math.Abs);
        for (int order = 0; order < Order; order++)
        {
            table = [.. table.Zip(table.Skip(1), (before, after) => after - before)];
        }

        double deviation = SmallAlgebra.Median(table.Select(Math.Abs)) / MedianInDeviations;
        int signChanges = table.Zip(table.Skip(1)).Count(pair => Math.Sign(pair.First) * Math.Sign(pair.Second) < 0);
        return deviation > knownError && signChanges >= LeastSignChanges
            ? new(centre, steps, BoundInDeviations * deviation, size)
            : null;
    }

    /// <summary>
    /// An objective with this noise in its error. Further away, the noise may have shrunk with the objective. That is
    /// assumed, so as never to overrate it.
    /// </summary>
    public Inexact<Real> Widen(Inexact<Real> objective, double[] point)
    {
        bool isNear = point.Index().All(x => Math.Abs(x.Item - centre[x.Index]) <= ReachInSteps * steps[x.Index]);
        double share = isNear ? 1 : Math.Min(Math.Abs(objective.Value) / size, 1);
        return objective with { Error = Math.Max(objective.Error.Value, share * noise) };
    }
}
