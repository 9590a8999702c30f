namespace AcidSweep.Counting;

/// <summary>
/// The self-exciting process that an approximate filter defines, for an input with an exponential autocovariance. Its
/// information rate sets the input's E φ against the approximate ACID's, so it only approximates the channel's.
/// </summary>
internal sealed class FilterModel(bool gamma, string input) : CountingModel
{
    private const string Cir = "cir";
    private const string BirthDeath = "birth-death";
    private const string TelegraphInput = "telegraph";

    private static readonly Parameter[] CirParameters =
    [
        new("mean", Domain.Positive, null, "", "the input's mean"),
        new("variance", Domain.Positive, null, "", "the input's variance"),
        new("relaxation", Domain.Positive, null, RateUnit, "the decay rate of its autocovariance"),
        new("gain", Domain.Positive, 1, RateUnit, "the intensity per unit of input"),
    ];

    public static ModelType Linear { get; } =
        new(
            "linear-filter",
            "The optimal linear filter, a Hawkes process. Its \"input\" is cir, birth-death (no variance) or telegraph (that model's parameters).",
            (node, _) =>
                new FilterModel(
                    false,
                    node.Allow("type", "input")["input"]?.Choice("input", Cir, BirthDeath, TelegraphInput) ?? Cir
                )
        );

    public static ModelType Gamma { get; } =
        new(
            "gamma-filter",
            "The Gamma assumed-density filter. Its \"input\" is cir or birth-death (no variance).",
            (node, _) =>
                new FilterModel(true, node.Allow("type", "input")["input"]?.Choice("input", Cir, BirthDeath) ?? Cir),
            Accuracy: "1e-6"
        );

    public override string Name => gamma ? Gamma.Name : Linear.Name;

    public override IReadOnlyList<Parameter> Parameters { get; } =
        input switch
        {
            Cir => CirParameters,
            BirthDeath => [.. CirParameters.Where(parameter => parameter.Name != "variance")],
            _ =>
            [
                .. new TelegraphModel().Parameters.Select(parameter =>
                    parameter.Name == "dark" ? parameter : parameter with { Domain = Domain.Positive }
                ),
            ],
        };

    protected override bool HasDirectMethod => !gamma;

    public override Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
    {
        var (mean, variance, relaxation) = Moments(parameters);
        var hawkes = Hawkes<T>.LinearFilter(mean, variance, relaxation);
        var accuracy = new Accuracy(
            settings.Tolerance ?? (gamma ? GammaCollocation.DefaultTolerance : SolverSettings.DefaultTolerance),
            mean.Value
        );
        if (quantity == Quantity.InformationRate)
        {
            var whole = InputJensenGap(parameters);
            var explained = gamma
                ? GammaCollocation.Solve(
                    Filter(parameters),
                    false,
                    gap => accuracy.Accepts(whole.Value.Value - gap.Value, gap.Error + whole.Error),
                    workspace
                )
                : hawkes.JensenGap();
            return (explained with { Error = explained.Error + whole.Error })
                .SubtractedFrom(whole.Value)
                .JudgedBy(accuracy);
        }

        // The two filters share their mean and the variance of their counts.
        T tangent = Elementary.Phi(mean);
        return (gamma, quantity) switch
        {
            (true, Quantity.AcidVariance) => GammaCollocation.Solve(
                Filter(parameters),
                true,
                own => own.Error <= accuracy.Aim(own.Value),
                workspace
            ),
            (true, Quantity.MeanPhi) => GammaCollocation
                .Solve(
                    Filter(parameters),
                    false,
                    gap => accuracy.Accepts(tangent.Value + gap.Value, gap.Error),
                    workspace
                )
                .Times(-1.0)
                .SubtractedFrom(tangent),
            (true, Quantity.LogLikelihood) => Likelihood(
                Filter(parameters).LogLikelihood(settings.Events),
                settings.Events!.Length,
                10 * Flow.Accuracy
            ),
            _ => HawkesModel.Solve(hawkes, quantity, settings),
        };
    }

    public override StationaryProcess Process(ReadOnlySpan<Real> parameters, Workspace workspace)
    {
        var (mean, variance, relaxation) = Moments(parameters);
        double inputPhi = (Elementary.Phi(mean) + InputJensenGap(parameters).Value).Value;
        return gamma
            ? new GammaProcess(Filter(parameters)) { InputPhi = inputPhi }
            : new HawkesProcess(Hawkes<Real>.LinearFilter(mean, variance, relaxation)) { InputPhi = inputPhi };
    }

    /// <summary>The mean, variance and relaxation rate of the true intensity.</summary>
    private (T Mean, T Variance, T Relaxation) Moments<T>(ReadOnlySpan<T> p)
        where T : unmanaged, IScalar<T>
    {
        T gain = p[^1],
            sum = p[0] + p[1];
        return input switch
        {
            Cir => (gain * p[0], gain * gain * p[1], p[2]),
            BirthDeath => (gain * p[0], gain * gain * p[0], p[1]),
            _ => (p[2] + (gain * p[0] / sum), gain * gain * p[0] * p[1] / (sum * sum), sum),
        };
    }

    private GammaFilter<T> Filter<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        var (mean, variance, relaxation) = Moments(parameters);
        return input == Cir
            ? GammaFilter<T>.ForCir(mean, variance, relaxation)
            : GammaFilter<T>.ForBirthDeath(mean, parameters[^1], relaxation);
    }

    /// <summary>E φ(λ) − φ(E λ), for a Gamma, a scaled Poisson or a two-point law.</summary>
    private Estimate<T> InputJensenGap<T>(ReadOnlySpan<T> p)
        where T : unmanaged, IScalar<T>
    {
        var (mean, variance, relaxation) = Moments(p);
        T scale = variance / mean;
        return input switch
        {
            Cir => LaplaceTransform.JensenGap(mean, scale.Value, s => mean / ((s * scale) + 1.0)),
            BirthDeath => LaplaceTransform.JensenGap(mean, scale.Value, s => mean * T.Exp(-s * scale)),
            _ => Estimate<T>
                .Exact(Elementary.Phi(mean))
                .SubtractedFrom(((p[0] * Elementary.Phi(p[2] + p[3])) + (p[1] * Elementary.Phi(p[2]))) / relaxation),
        };
    }
}
