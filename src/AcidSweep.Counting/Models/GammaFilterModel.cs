namespace AcidSweep.Counting;

/// <summary>The assumed-density filter that takes an input's posterior for a Gamma law.</summary>
public sealed class GammaFilterSpec : ModelSpec
{
    /// <summary>The input that it follows.</summary>
    [Key("input", "The input that it follows.")]
    public GammaFilterInput Input { get; init; }

    internal override string Name => GammaFilterModel.TypeName;

    internal override string Summary =>
        "The Gamma assumed-density filter. Its \"input\" is cir or birth-death (no variance).";

    internal override ModelDefinition Define(StudyContext context, Place place) =>
        new GammaFilterModel(Input == GammaFilterInput.Cir ? FilterInput.Cir : FilterInput.BirthDeath);
}

/// <summary>The inputs for which the Gamma filter is defined.</summary>
public enum GammaFilterInput
{
    /// <inheritdoc cref="FilterInput.Cir"/>
    Cir,

    /// <inheritdoc cref="FilterInput.BirthDeath"/>
    BirthDeath,
}

internal sealed class GammaFilterModel(FilterInput input) : FilterModel(input)
{
    public const string TypeName = "gamma-filter";

    /// <summary>A gap between events takes several steps of the flow, each with its own error.</summary>
    private const double LikelihoodErrorPerEvent = 10 * Flow.Accuracy;

    public override string Name => TypeName;

    public override string DefaultAccuracy => "1e-6";

    public override Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
    {
        var filter = FilterAt(parameters);
        var accuracy = new Accuracy(settings.Tolerance ?? GammaCollocation.DefaultTolerance, filter.Mean.Value);
        switch (quantity)
        {
            case Quantity.InformationRate:
                var inputGap = FilterInputs.JensenGap(Input, parameters, settings.Oversize);
                return SolveInformationRate(filter, inputGap, accuracy, settings.Oversize, workspace);
            case Quantity.MeanPhi:
                return SolveMeanPhi(filter, accuracy, settings.Oversize, workspace);
            case Quantity.AcidVariance:
                return SolveVariance(filter, Accuracy.Relative(accuracy.Tolerance), settings.Oversize, workspace);
            case Quantity.LogLikelihood:
                return EventLikelihood.Of<GammaLikelihoodFilter<T>, T>(
                    new(filter),
                    settings.Events!,
                    LikelihoodErrorPerEvent,
                    accuracy.Tolerance,
                    stop
                );
            case Quantity.MeanIntensity or Quantity.CountVarianceSlope:
                // The two filters share their mean and the variance of their counts.
                return HawkesModel.Solve(LinearFilter(parameters), quantity, settings, stop);
            default:
                throw new ArgumentOutOfRangeException(nameof(quantity));
        }
    }

    public override StationaryProcess Process(ReadOnlySpan<Real> parameters, Workspace workspace) =>
        new GammaProcess(FilterAt(parameters)) { InputPhi = InputPhi(parameters) };

    private static Estimate<T> SolveInformationRate<T>(
        GammaFilter<T> filter,
        Estimate<T> inputGap,
        Accuracy accuracy,
        Oversize oversize,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        var filterGap = GammaCollocation.Solve(
            filter,
            variance: false,
            gap => accuracy.Accepts(inputGap.Value.Value - gap.Value, gap.Error + inputGap.Error),
            oversize,
            workspace
        );
        return InformationRate(inputGap, filterGap, accuracy);
    }

    private static Estimate<T> SolveVariance<T>(
        GammaFilter<T> filter,
        Accuracy accuracy,
        Oversize oversize,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T> =>
        GammaCollocation
            .Solve(filter, variance: true, own => accuracy.Accepts(own.Value, own.Error), oversize, workspace)
            .JudgedBy(accuracy);

    private static Estimate<T> SolveMeanPhi<T>(
        GammaFilter<T> filter,
        Accuracy accuracy,
        Oversize oversize,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        double phiOfMean = Elementary.Phi(filter.Mean).Value;
        var filterGap = GammaCollocation.Solve(
            filter,
            variance: false,
            gap => accuracy.Accepts(phiOfMean + gap.Value, gap.Error),
            oversize,
            workspace
        );
        return HawkesModel.MeanPhi(filter.Mean, filterGap).JudgedBy(accuracy);
    }

    private GammaFilter<T> FilterAt<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        var (mean, variance, relaxation) = FilterInputs.Moments(Input, parameters);
        return Input == FilterInput.Cir
            ? GammaFilter<T>.ForCir(mean, variance, relaxation)
            : GammaFilter<T>.ForBirthDeath(mean, FilterInputs.GainOf(parameters), relaxation);
    }
}
