namespace AcidSweep.Counting;

/// <summary>The Hawkes process with an exponential kernel.</summary>
internal sealed class HawkesModel : CountingModel
{
    private const int Base = 0;
    private const int Jump = 1;
    private const int Decay = 2;

    /// <summary>Each term of the log-likelihood is a closed form, good to a few roundings.</summary>
    private const double LikelihoodErrorPerEvent = 1e-15;

    public static ModelSpec Spec { get; } =
        new FixedModel(new HawkesModel(), "A self-exciting process with the kernel jump·exp(−decay·t).");

    public override string Name => "hawkes";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [
        new("base", Domain.Positive, null, RateUnit, "the intensity after a long silence"),
        new("jump", Domain.NonNegative, null, RateUnit, "what an event adds to the intensity; below decay"),
        new("decay", Domain.Positive, null, RateUnit, "the rate at which that fades"),
    ];

    public override bool HasInput => false;

    protected override bool HasDirectMethod => true;

    /// <summary>Any quantity but the information rate.</summary>
    public static Estimate<T> Solve<T>(
        Hawkes<T> hawkes,
        Quantity quantity,
        SolverSettings settings,
        CancellationToken stop
    )
        where T : unmanaged, IScalar<T>
    {
        switch (quantity)
        {
            case Quantity.MeanIntensity:
                return Estimate<T>.Exact(hawkes.Mean);
            case Quantity.AcidVariance:
                return Estimate<T>.Exact(hawkes.Variance);
            case Quantity.CountVarianceSlope:
                return Estimate<T>.Exact(hawkes.CountVarianceSlope);
            case Quantity.LogLikelihood:
                return EventLikelihood.Of<HawkesLikelihoodFilter<T>, T>(
                    new(hawkes),
                    settings.Events!,
                    LikelihoodErrorPerEvent,
                    settings.ToleranceOrDefault,
                    stop
                );
            case Quantity.MeanPhi:
                var accuracy = new Accuracy(settings.ToleranceOrDefault, hawkes.Mean.Value);
                return MeanPhi(hawkes.Mean, hawkes.JensenGap(settings.Oversize)).JudgedBy(accuracy);
            default:
                throw new ArgumentOutOfRangeException(nameof(quantity));
        }
    }

    /// <summary>E φ(λ̂), as φ of the mean plus the Jensen gap.</summary>
    public static Estimate<T> MeanPhi<T>(T mean, Estimate<T> jensenGap)
        where T : unmanaged, IScalar<T> => jensenGap.Times(-1.0).SubtractedFrom(Elementary.Phi(mean));

    public override Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    ) => Solve(Stable(parameters), quantity, settings, stop);

    public override StationaryProcess Process(ReadOnlySpan<Real> parameters, Workspace workspace) =>
        new HawkesProcess(Stable(parameters));

    public override int? AddedTo(int parameter) => parameter == Jump ? Decay : null;

    private static Hawkes<T> Stable<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        if (parameters[Jump].Value >= parameters[Decay].Value)
        {
            throw new UndefinedProcessException(
                "the Hawkes process is unstable: jump must be below decay, or the intensity grows without bound"
            );
        }

        T relaxation = parameters[Decay] - parameters[Jump];
        return new(parameters[Base], parameters[Jump], parameters[Decay], relaxation);
    }
}
