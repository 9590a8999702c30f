using System.Numerics.Tensors;

namespace AcidSweep.Counting;

/// <summary>
/// The ACID of a <see cref="Sawtooth"/>, by the method of steps for delay equations, which section III-D of
/// Sinzger-D'Angelo and Koeppl credits to Daley and Vere-Jones.
/// </summary>
/// <remarks>
/// Let z have the density p, and let H(z) = ∫ λ̂·p up to z be the rate of events below z. The process falls through
/// z as often as it jumps over it, so speed·p(z) = H(z) − H(z − jump). On each stretch that is a linear equation for H,
/// given the stretch before. It is solved by its integrating factor G, the exponential of the hazard, on Gauss panels.
/// H and p are known up to a common factor until the total mass is.
/// </remarks>
internal sealed class MethodOfSteps
{
    public const string Method = "steps";

    /// <summary>Limits the time and memory of a law whose jumps are tiny beside its width.</summary>
    public const int MaxPanels = 50_000;

    // The Gauss nodes a panel, for the law and for the coarser one whose distance from it estimates the error.
    private const int FineNodes = 20;
    private const int CoarseNodes = 14;

    /// <summary>The mass beyond the last stretch, which neither rule sees.</summary>
    private const double TailMass = 1e-9;

    /// <summary>H may grow by any factor. Past this one, all that is known of it is scaled back.</summary>
    private const double LargestEventRate = 1e150;

    private readonly Sawtooth process;
    private readonly GaussInterpolation interpolation;
    private readonly List<double> panelStarts = [];
    private readonly List<Panel> panels = [];

    /// <summary>H at the origin.</summary>
    private double scale = 1;

    /// <summary>The integrals up to the end of the last panel.</summary>
    private Cumulative total;

    private MethodOfSteps(Sawtooth process, int nodes)
    {
        this.process = process;
        interpolation = new(GaussRule.Of(nodes));
        total = BelowOrigin(process.Origin);
        int stretch = 0;
        while (!process.EndsAfter(stretch, AddStretch(stretch, nodes)))
        {
            stretch++;
        }
    }

    private double End => panels.Count == 0 ? process.Origin : panels[^1].End;

    public static WorkLimitException TooWide() =>
        new($"the law spans more than the limit of {MaxPanels} jumps; try \"method\": \"monte-carlo\"");

    /// <summary>The law at some intensities.</summary>
    public static LawTable Solve(Sawtooth process, double[] at)
    {
        var fine = new MethodOfSteps(process, FineNodes);
        var coarse = new MethodOfSteps(process, CoarseNodes);

        // Missing the known mean shows an error that the two rules share.
        double sharedError = TailMass + Math.Abs((fine.total.EventRate / fine.total.Mass / process.Mean) - 1);
        double[] pdf = [.. at.Select(fine.Pdf)];
        double[] cdf = [.. at.Select(fine.Cdf)];

        // The coarser law is read a rounding away, which shows what that does at a singular edge.
        double[] shifted = [.. at.Select(level => level - process.EdgeRounding)];
        double[] cdfErrors = [.. shifted.Select((level, i) => Math.Abs(cdf[i] - coarse.Cdf(level)) + sharedError)];
        double[] pdfErrors =
        [
            .. shifted.Select((level, i) => Math.Abs(pdf[i] - coarse.Pdf(level)) + (sharedError * pdf[i])),
        ];
        return new(at, pdf, cdf, cdfErrors, pdfErrors);
    }

    private double Cdf(double intensity)
    {
        double z = process.Locate(intensity).Z;
        if (z <= process.Origin)
        {
            return BelowOrigin(z).Mass / total.Mass;
        }

        var panel = PanelAt(z);
        double massInPanel = panel.Width * interpolation.IntegralUpTo(panel.Position(z), panel.Density);
        return Math.Clamp((panel.MassBefore + massInPanel) / total.Mass, 0, 1);
    }

    private double Pdf(double intensity)
    {
        var (z, slope) = process.Locate(intensity);
        if (z <= 0 || z > End)
        {
            return 0;
        }

        double jumpsOver = Math.Max(EventRate(z) - EventRate(z - process.Jump), 0);
        return slope * (jumpsOver / total.Mass) / process.Speed(z);
    }

    /// <summary>H(z), as far as it has been solved.</summary>
    private double EventRate(double z)
    {
        if (z <= process.Origin || panels.Count == 0)
        {
            return BelowOrigin(z).EventRate;
        }

        var panel = PanelAt(z);
        return interpolation.ValueAt(panel.Position(z), panel.EventRate);
    }

    /// <summary>Below the origin nothing is delayed, so H is a multiple of G.</summary>
    private Cumulative BelowOrigin(double z)
    {
        if (z <= 0)
        {
            return new(0, 0);
        }

        double eventRate = scale * Math.Exp(process.Hazard(z, process.Origin));
        return new(eventRate, eventRate * process.MassPerEventRate(z));
    }

    /// <summary>Solves one stretch, and returns its share of the mass so far.</summary>
    private double AddStretch(int stretch, int nodes)
    {
        int first = panels.Count;
        foreach (double end in process.PanelEnds(stretch, nodes))
        {
            // The shortest panels can vanish in rounding.
            if (end > End)
            {
                AddPanel(End, end);
            }

            if (total.EventRate > LargestEventRate)
            {
                Rescale(1 / LargestEventRate);
            }
        }

        return 1 - (panels[first].MassBefore / total.Mass);
    }

    /// <summary>
    /// Solves one panel: H(z) − H(start) = G(z)·∫ λ̂/speed·(H(start) − H(z − jump))/G. The rise of H is found on its
    /// own, so that the far tail, where H is flat, keeps its digits.
    /// </summary>
    private void AddPanel(double start, double end)
    {
        if (panels.Count == MaxPanels)
        {
            throw TooWide();
        }

        double width = end - start;
        double[] z = [.. interpolation.Nodes.Select(t => start + (width * t))];
        double[] speed = [.. z.Select(process.Speed)];
        var delayed = new double[z.Length];
        var factor = new double[z.Length];
        var integrand = new double[z.Length];
        for (int i = 0; i < z.Length; i++)
        {
            delayed[i] = EventRate(z[i] - process.Jump);
            factor[i] = Math.Exp(process.Hazard(z[i], start));
            integrand[i] = width * process.Intensity(z[i]) / speed[i] * (total.EventRate - delayed[i]) / factor[i];
        }

        var eventRate = new double[z.Length];
        var density = new double[z.Length];
        for (int i = 0; i < z.Length; i++)
        {
            eventRate[i] = total.EventRate + (factor[i] * interpolation.IntegralUpToNode(i, integrand));
            density[i] = (eventRate[i] - delayed[i]) / speed[i];
        }

        panelStarts.Add(start);
        panels.Add(new(start, end, total.Mass, eventRate, density));
        double rise = Math.Exp(process.Hazard(end, start)) * interpolation.Integral(integrand);
        total = new(total.EventRate + rise, total.Mass + (width * interpolation.Integral(density)));
    }

    private void Rescale(double factor)
    {
        scale *= factor;
        total = new(factor * total.EventRate, factor * total.Mass);
        for (int i = 0; i < panels.Count; i++)
        {
            var panel = panels[i];
            TensorPrimitives.Multiply(panel.EventRate, factor, panel.EventRate);
            TensorPrimitives.Multiply(panel.Density, factor, panel.Density);
            panels[i] = panel with { MassBefore = factor * panel.MassBefore };
        }
    }

    /// <summary>The last panel that starts at or below z.</summary>
    private Panel PanelAt(double z)
    {
        int found = panelStarts.BinarySearch(z);
        return panels[found >= 0 ? found : ~found - 1];
    }

    /// <summary>H and ∫ p, up to some z.</summary>
    private readonly record struct Cumulative(double EventRate, double Mass);

    /// <summary>A range of z, with H and p at its Gauss nodes.</summary>
    private sealed record Panel(double Start, double End, double MassBefore, double[] EventRate, double[] Density)
    {
        public double Width => End - Start;

        /// <summary>Where z lies in it, from 0 to 1. Anything beyond its end counts as the end.</summary>
        public double Position(double z) => Math.Min((z - Start) / Width, 1);
    }
}
