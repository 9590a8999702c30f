namespace AcidSweep.Counting;

/// <summary>An output of counting processes. A new one is a subclass, and a line in <see cref="All"/>.</summary>
internal abstract class CountingOutput(Output description)
{
    public const string InformationRate = "information_rate";
    public const string LogLikelihood = "log_likelihood";
    public const string RateUnit = "1/time";

    /// <summary>Every output. A model's default is the first that it offers.</summary>
    public static IReadOnlyList<CountingOutput> All { get; } =
    [
        new SolvedOutput(
            Quantity.InformationRate,
            new(InformationRate, "nats/time", "E φ(λ) − E φ(λ̂), with φ(z) = z ln z")
        ),
        new SolvedOutput(Quantity.MeanIntensity, new("mean_intensity", RateUnit, "E λ̂")),
        new SolvedOutput(Quantity.AcidVariance, new("acid_variance", "1/time²", "the variance of λ̂")),
        new SolvedOutput(Quantity.MeanPhi, new("mean_phi", "nats/time", "E[λ̂ ln λ̂]")),
        new SolvedOutput(
            Quantity.CountVarianceSlope,
            new("count_variance_slope", RateUnit, "the long-run variance of the count, per unit time")
        ),
        new SolvedOutput(
            Quantity.LogLikelihood,
            new(LogLikelihood, "nats", "of the study's \"events\": in their window, or else given each trial's first")
        ),
    ];

    public Output Description => description;

    /// <summary>Whether it is computed from recorded events. A study that gives some gets it by default.</summary>
    public virtual bool NeedsEvents => false;

    public static CountingOutput Named(string name) => All.First(output => output.Description.Name == name);

    public virtual bool IsOfferedBy(CountingModel model) => true;

    /// <summary>Its value, from the quantities that <paramref name="solver"/> gives or from the model itself.</summary>
    /// <exception cref="UndefinedProcessException">It does not exist at these parameters.</exception>
    public abstract Estimate<T> Compute<T>(QuantitySolver solver, ReadOnlySpan<T> parameters, in PointContext point)
        where T : unmanaged, IScalar<T>;
}

/// <summary>An output that is one of the quantities which every model solves for.</summary>
internal sealed class SolvedOutput(Quantity quantity, Output description) : CountingOutput(description)
{
    public Quantity Quantity => quantity;

    public override bool NeedsEvents => quantity == Quantity.LogLikelihood;

    public override bool IsOfferedBy(CountingModel model) => quantity != Quantity.InformationRate || model.HasInput;

    public override Estimate<T> Compute<T>(QuantitySolver solver, ReadOnlySpan<T> parameters, in PointContext point) =>
        solver.Solve(quantity, parameters, point);
}
