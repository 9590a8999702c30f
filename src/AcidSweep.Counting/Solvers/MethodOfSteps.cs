namespace AcidSweep.Counting;

/// <summary>
/// The ACID of a Hawkes process. With z = λ̂ − μ₀ and H(z) = ∫ λ̂·p up to z, the density obeys α·z·p(z) = H(z) − H(z − β).
/// So each stretch of length β is a linear equation for H given the stretch before it, solved by its integrating factor
/// G = z^(μ₀/α)·e^(z/α) on Gauss panels that shrink towards the stretch's start, where H is singular.
/// </summary>
internal sealed class MethodOfSteps
{
    public const double DefaultTolerance = 1e-7;
    private const int MaxStretches = 50_000;
    private readonly double baseRate;
    private readonly double jump;
    private readonly double decay;
    private readonly GaussRule rule;
    private readonly double[] barycentric;
    private readonly double[][] integration;
    private readonly List<double> starts = [];
    private readonly List<Panel> panels = [];
    private readonly double origin;
    private readonly double total;
    private readonly double mean;

    private MethodOfSteps(double baseRate, double jump, double decay, double high, int nodes)
    {
        (this.baseRate, this.jump, this.decay, rule) = (baseRate, jump, decay, GaussRule.Of(nodes));
        barycentric =
        [
            .. rule.Nodes.Select((x, j) => (j % 2 == 0 ? 1 : -1) * Math.Sqrt(x * (1 - x) * rule.Weights[j])),
        ];
        integration = [.. rule.Nodes.Select(IntegralWeights)];

        // Far below the mean there is no mass, and the recurrence forgets how it was started.
        double exponent = baseRate / decay,
            first = Math.Max(1, Math.Floor(exponent - (9 * Math.Sqrt(exponent))));
        double count = Math.Ceiling((high - baseRate) / jump) - first;
        if (!(count < MaxStretches))
        {
            throw new WorkLimitException(
                $"the law spans more than the limit of {MaxStretches} jumps; try \"method\": \"monte-carlo\""
            );
        }

        origin = first * jump;
        (mean, total) = (Early(origin).Integral, Early(origin).Mass);
        for (int stretch = 0; stretch <= count; stretch++)
        {
            int grading =
                stretch < 6 ? 3 + (2 * nodes / (stretch + 1))
                : first + stretch < exponent / 2 ? 2
                : 0;
            for (int level = grading; level >= 0; level--)
            {
                double from = origin + (jump * (stretch + (level == grading ? 0 : Math.ScaleB(1, -level - 1)))),
                    to = origin + (jump * (stretch + Math.ScaleB(1, -level)));
                if (to > from)
                {
                    (mean, total) = AddPanel(from, to - from, mean, total);
                }
            }
        }

        mean /= total;
    }

    public static IntensityLaw Solve(
        double baseRate,
        double jump,
        double decay,
        double high,
        double[] at,
        double tolerance
    )
    {
        MethodOfSteps fine = new(baseRate, jump, decay, high, 20),
            coarse = new(baseRate, jump, decay, high, 14);
        double bias = Math.Abs((fine.mean * (decay - jump) / (baseRate * decay)) - 1);
        double[] cdf = [.. at.Select(fine.Cdf)],
            errors = [.. at.Select((x, i) => Math.Abs(cdf[i] - coarse.Cdf(x)) + bias + 1e-9)];
        return Laws.Table(
            at,
            new(fine.mean, double.NaN, double.NaN, [.. at.Select(fine.Pdf)], cdf),
            errors,
            "steps",
            tolerance
        );
    }

    private double Cdf(double intensity)
    {
        double z = intensity - baseRate;
        if (z <= origin)
        {
            return Early(z).Mass / total;
        }

        var panel = Find(z);
        double t = Math.Min((z - panel.Start) / panel.Width, 1);
        return Math.Clamp((panel.MassBefore + (panel.Width * Dot(IntegralWeights(t), panel.Density))) / total, 0, 1);
    }

    private double Pdf(double intensity)
    {
        double z = intensity - baseRate;
        return z <= 0 || z > panels[^1].Start + panels[^1].Width
            ? 0
            : Math.Max(Integral(z) - Integral(z - jump), 0) / (decay * z * total);
    }

    private double LogFactor(double z, double from) => ((baseRate * Math.Log(z / from)) + z - from) / decay;

    /// <summary>Before the first jump H is G itself, and the mass is the series of ∫ G/(αz).</summary>
    private (double Integral, double Mass) Early(double z)
    {
        if (z <= 0)
        {
            return (0, 0);
        }

        double integral = Math.Exp(LogFactor(z, origin)),
            sum = 0,
            term = Math.Exp(-z / decay);
        for (int k = 0; k < 30 && origin == jump; term *= z / (decay * ++k))
        {
            sum += term / (baseRate + (k * decay));
        }

        return (integral, integral * (origin == jump ? sum : 1 / (baseRate + z)));
    }

    private (double Integral, double Mass) AddPanel(double start, double width, double integral, double mass)
    {
        // The rise of H over the panel is found on its own, so that the far tail, where H is flat, keeps its digits.
        double[] z = [.. rule.Nodes.Select(x => start + (width * x))],
            delayed = [.. z.Select(x => Integral(x - jump))];
        double[] factor = [.. z.Select(x => Math.Exp(LogFactor(x, start)))];
        double[] source =
        [
            .. z.Select((x, i) => width * (baseRate + x) / (decay * x) * (integral - delayed[i]) / factor[i]),
        ];
        double[] values = [.. factor.Select((g, i) => integral + (g * Dot(integration[i], source)))];
        double[] density = [.. z.Select((x, i) => (values[i] - delayed[i]) / (decay * x))];
        starts.Add(start);
        panels.Add(new(start, width, mass, values, density));
        return (
            integral + (Math.Exp(LogFactor(start + width, start)) * Dot(rule.Weights, source)),
            mass + (width * Dot(rule.Weights, density))
        );
    }

    private double Integral(double z)
    {
        if (z <= origin || panels.Count == 0)
        {
            return Early(z).Integral;
        }

        var panel = Find(z);
        return Dot(Lagrange(Math.Min((z - panel.Start) / panel.Width, 1)), panel.Integral);
    }

    private Panel Find(double z) => panels[starts.BinarySearch(z) is var found && found >= 0 ? found : ~found - 1];

    private double[] Lagrange(double t)
    {
        var weights = new double[barycentric.Length];
        double sum = 0;
        for (int j = 0; j < weights.Length; j++)
        {
            sum += weights[j] = barycentric[j] / (t == rule.Nodes[j] ? 1e-200 : t - rule.Nodes[j]);
        }

        System.Numerics.Tensors.TensorPrimitives.Divide(weights, sum, weights);
        return weights;
    }

    /// <summary>Weights that integrate the interpolant from 0 to t.</summary>
    private double[] IntegralWeights(double t)
    {
        var weights = new double[barycentric.Length];
        for (int i = 0; i < weights.Length; i++)
        {
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(
                Lagrange(t * rule.Nodes[i]),
                t * rule.Weights[i],
                weights,
                weights
            );
        }

        return weights;
    }

    private static double Dot(double[] a, double[] b) => System.Numerics.Tensors.TensorPrimitives.Dot<double>(a, b);

    private sealed record Panel(double Start, double Width, double MassBefore, double[] Integral, double[] Density);
}
