namespace AcidSweep.Counting;

/// <summary>Independent fits by one plan, and the error of their mean.</summary>
internal sealed class FitEnsemble
{
    /// <summary>An error is trusted only with so many fits.</summary>
    public const int FullSize = 4;

    /// <summary>Each fit is averaged over at least so many batches, whose scatter gives its standard error.</summary>
    public const int FewestBatches = 24;

    /// <summary>The residuals have heavy tails, so their scatter is more often too small than too large.</summary>
    private const double ScatterSafety = 1.5;

    /// <summary>So many times the variance that chance gives the trusts' residuals is put down to chance.</summary>
    private const double ChanceAllowance = 2;

    /// <summary>The truth is within about so many standard deviations of the trusts' residuals.</summary>
    private const double SpreadSafety = 1.5;

    /// <summary>A fit that causes this share of the variance is replaced, up to so many times.</summary>
    private const double WorstShare = 0.85;
    private const int MostReplacements = 3;

    private readonly Sampling forFit;
    private readonly Sampling forAverage;
    private readonly Func<RandomStream> newStream;
    private readonly List<VariateFit> fits = [];
    private int replacements;

    /// <summary>Makes the first fit, which shows whether the plan is worth more.</summary>
    public FitEnsemble(FitPlan plan, Func<RandomStream> newStream)
    {
        this.newStream = newStream;
        Plan = plan;
        forFit = plan.ForFit();
        forAverage = plan.ForAverage();
        var observed = plan.Observed;
        long before = observed.Work;
        fits.Add(new(plan, forFit, forAverage, newStream()));
        WorkPerFit = observed.Work - before;
        fits[0].AverageUpTo(FewestBatches);
        WorkPerBatch = (observed.Work - before - WorkPerFit) / (double)FewestBatches;
    }

    public FitPlan Plan { get; }

    public IReadOnlyList<VariateFit> Fits => fits;

    public bool IsFull => fits.Count == FullSize;

    public double WorkPerFit { get; }

    public double WorkPerBatch { get; }

    /// <summary>Of all fits together.</summary>
    public int Batches => fits.Sum(fit => fit.Batches.Count);

    public double Value => fits.Average(fit => fit.Value);

    /// <summary>
    /// The error that more batches would lower: from their scatter, that between the fits, or what is unseen.
    /// </summary>
    public double Scatter
    {
        get
        {
            double between = StandardError([.. fits.Select(fit => fit.Value)]);
            return Math.Max(ScatterSafety * Math.Max(WithinFits, between), Unseen);
        }
    }

    /// <summary>
    /// How much the residual depends on what the filters were told of their first state, beyond chance. If they have
    /// not forgotten that, the truth lies among them.
    /// </summary>
    public double Unsettled
    {
        get
        {
            double[] byTrust = [.. VariateFit.Trusts.Select(trust => fits.Average(fit => MeanOf(fit, trust)))];
            double excess = Math.Pow(StandardError(byTrust), 2) - (ChanceAllowance * WithinFits * WithinFits);
            return SpreadSafety * Math.Sqrt(byTrust.Length * Math.Max(excess, 0));
        }
    }

    /// <inheritdoc cref="VariateFit.Unseen"/>
    public double Unseen => fits.Average(fit => fit.Unseen(Batches));

    public double Rounding => fits.Average(fit => fit.Rounding);

    public double Error => Math.Max(Scatter, Unsettled) + Rounding;

    /// <summary>The standard error that the scatter of the batches shows.</summary>
    private double WithinFits => Math.Sqrt(fits.Sum(VarianceOf)) / fits.Count;

    /// <summary>That of the mean of some independent values. It is 0 for a single one.</summary>
    public static double StandardError(double[] values)
    {
        double mean = values.Average();
        double squares = values.Sum(value => (value - mean) * (value - mean));
        return values.Length < 2 ? 0 : Math.Sqrt(squares / (values.Length * (values.Length - 1)));
    }

    /// <summary>The batches in all that bring the scatter down to a target. It falls as their root.</summary>
    public double BatchesFor(double target) => Batches * Math.Pow(Scatter / target, 2);

    /// <summary>
    /// A basis is drawn at random, and now and then lacks a function that it needs. This replaces a fit that is far
    /// worse than all the others together, and says whether there was one.
    /// </summary>
    public bool TryReplaceWorst()
    {
        double[] variances = [.. fits.Select(fit => VarianceOf(fit) + Math.Pow(fit.Unseen(Batches), 2))];
        int worst = Array.IndexOf(variances, variances.Max());
        if (!IsFull || replacements == MostReplacements || variances[worst] < WorstShare * variances.Sum())
        {
            return false;
        }

        replacements++;
        int batches = fits[worst].Batches.Count;
        fits[worst] = new(Plan, forFit, forAverage, newStream());
        fits[worst].AverageUpTo(batches);
        return true;
    }

    /// <summary>Makes the fits that are missing, and averages each over its share of so many batches.</summary>
    public void Grow(double batches)
    {
        while (!IsFull)
        {
            fits.Add(new(Plan, forFit, forAverage, newStream()));
        }

        // Every trust gets as many.
        int turn = VariateFit.Trusts.Count;
        int each = turn * (int)Math.Ceiling(batches / (turn * FullSize));
        fits.ForEach(fit => fit.AverageUpTo(Math.Max(each, FewestBatches)));
    }

    private static double MeanOf(VariateFit fit, double trust)
    {
        var batches = fit.Batches.FindAll(batch => batch.Trust == trust);
        return batches.Sum(batch => batch.Residual) / batches.Sum(batch => batch.Weight);
    }

    private static double VarianceOf(VariateFit fit)
    {
        double mean = fit.Value - fit.Constant;
        return fit.Batches.Sum(batch => Math.Pow(batch.Residual - (mean * batch.Weight), 2)) / Math.Pow(fit.Weight, 2);
    }
}
