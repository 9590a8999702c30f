namespace AcidSweep.Counting;

/// <summary>The Hawkes process with an exponential kernel.</summary>
internal sealed class HawkesModel : CountingModel
{
    public static ModelType Type { get; } =
        ModelType.Of("hawkes", "A self-exciting process with the kernel jump·exp(−decay·t).", () => new HawkesModel());

    public override string Name => "hawkes";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [
        new("base", Domain.Positive, null, RateUnit, "the intensity after a long silence"),
        new("jump", Domain.NonNegative, null, RateUnit, "what an event adds to the intensity; below decay"),
        new("decay", Domain.Positive, null, RateUnit, "the rate at which that fades"),
    ];

    public override IReadOnlyList<Output> Outputs => AllOutputs[1..];

    protected override bool HasDirectMethod => true;

    /// <summary>Any output but the information rate.</summary>
    public static Estimate<T> Solve<T>(Hawkes<T> hawkes, Quantity quantity, SolverSettings settings)
        where T : unmanaged, IScalar<T> =>
        quantity switch
        {
            Quantity.MeanIntensity => Estimate<T>.Exact(hawkes.Mean),
            Quantity.AcidVariance => Estimate<T>.Exact(hawkes.Variance),
            Quantity.CountVarianceSlope => Estimate<T>.Exact(hawkes.CountVarianceSlope),
            Quantity.LogLikelihood => Likelihood(hawkes.LogLikelihood(settings.Events), settings.Events!.Length, 1e-15),
            _ => hawkes
                .JensenGap()
                .Times(-1.0)
                .SubtractedFrom(Elementary.Phi(hawkes.Mean))
                .JudgedBy(new(settings.Tolerance ?? SolverSettings.DefaultTolerance, hawkes.Mean.Value)),
        };

    public override Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    ) => Solve(Stable(parameters), quantity, settings);

    public override StationaryProcess Process(ReadOnlySpan<Real> parameters, Workspace workspace) =>
        new HawkesProcess(Stable(parameters));

    private static Hawkes<T> Stable<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T> =>
        parameters[1].Value < parameters[2].Value
            ? new(parameters[0], parameters[1], parameters[2], parameters[2] - parameters[1])
            : throw new UndefinedProcessException(
                "the Hawkes process is unstable: jump must be below decay, or the intensity grows without bound"
            );
}
