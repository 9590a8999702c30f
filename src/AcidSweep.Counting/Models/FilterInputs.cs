namespace AcidSweep.Counting;

/// <summary>The input that an approximate filter follows. Each has an exponential autocovariance.</summary>
public enum FilterInput
{
    /// <summary>A Cox-Ingersoll-Ross diffusion, with the parameters mean, variance, relaxation and gain.</summary>
    Cir,

    /// <summary>A birth-death process, whose variance is its mean.</summary>
    BirthDeath,

    /// <summary>The telegraph, with that model's parameters.</summary>
    Telegraph,
}

/// <summary>The mean and variance of the true intensity, and the rate at which its autocovariance decays.</summary>
internal readonly record struct InputMoments<T>(T Mean, T Variance, T Relaxation);

/// <summary>What the approximate filters need to know of each <see cref="FilterInput"/>.</summary>
internal static class FilterInputs
{
    // The parameters of a CIR input. A birth-death input has no variance, so the last two count from the end.
    private const int Mean = 0;
    private const int Variance = 1;
    private static readonly Index Relaxation = ^2;
    private static readonly Index Gain = ^1;

    private static readonly Parameter[] CirParameters =
    [
        new("mean", Domain.Positive, null, "", "the input's mean"),
        new("variance", Domain.Positive, null, "", "the input's variance"),
        new("relaxation", Domain.Positive, null, CountingOutput.RateUnit, "the decay rate of its autocovariance"),
        new("gain", Domain.Positive, 1, CountingOutput.RateUnit, "the intensity per unit of input"),
    ];

    public static Parameter[] ParametersOf(FilterInput input) =>
        input switch
        {
            FilterInput.Cir => CirParameters,
            FilterInput.BirthDeath => [.. CirParameters.Where((_, position) => position != Variance)],
            FilterInput.Telegraph => [.. BinaryInputModel.SharedParameters.Select(PositiveUnlessDark)],
            _ => throw new ArgumentOutOfRangeException(nameof(input)),
        };

    public static T GainOf<T>(ReadOnlySpan<T> parameters) => parameters[Gain];

    public static InputMoments<T> Moments<T>(FilterInput input, ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        if (input == FilterInput.Telegraph)
        {
            return TelegraphMoments(parameters);
        }

        T gain = parameters[Gain];
        T variance = parameters[input == FilterInput.BirthDeath ? Mean : Variance];
        return new(gain * parameters[Mean], gain * gain * variance, parameters[Relaxation]);
    }

    /// <summary>
    /// E φ(λ) − φ(E λ), for the input's stationary law: a Gamma, a scaled Poisson or a two-point law.
    /// </summary>
    public static Estimate<T> JensenGap<T>(FilterInput input, ReadOnlySpan<T> parameters, Oversize oversize)
        where T : unmanaged, IScalar<T>
    {
        var (mean, variance, _) = Moments(input, parameters);
        T scale = variance / mean;

        // Each function is the slope of the law's Laplace exponent.
        return input switch
        {
            FilterInput.Cir => LaplaceTransform.JensenGap(mean, scale.Value, s => mean / ((s * scale) + 1.0), oversize),
            FilterInput.BirthDeath => LaplaceTransform.JensenGap(
                mean,
                scale.Value,
                s => mean * T.Exp(-s * scale),
                oversize
            ),
            FilterInput.Telegraph => Estimate<T>.Exact(Elementary.Phi(mean)).SubtractedFrom(TelegraphPhi(parameters)),
            _ => throw new ArgumentOutOfRangeException(nameof(input)),
        };
    }

    /// <summary>A filter divides by the input's variance, so the telegraph must switch and have a gain.</summary>
    private static Parameter PositiveUnlessDark(Parameter parameter, int position) =>
        position == BinaryInputModel.Dark ? parameter : parameter with { Domain = Domain.Positive };

    private static InputMoments<T> TelegraphMoments<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        T on = parameters[BinaryInputModel.KOn];
        T off = parameters[BinaryInputModel.KOff];
        T gain = parameters[BinaryInputModel.Gain];
        T relaxation = on + off;
        T mean = parameters[BinaryInputModel.Dark] + (gain * on / relaxation);
        return new(mean, gain * gain * on * off / (relaxation * relaxation), relaxation);
    }

    /// <summary>E φ(λ) of the telegraph.</summary>
    private static T TelegraphPhi<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        T on = parameters[BinaryInputModel.KOn];
        T off = parameters[BinaryInputModel.KOff];
        T dark = parameters[BinaryInputModel.Dark];
        T bright = dark + parameters[BinaryInputModel.Gain];
        return ((on * Elementary.Phi(bright)) + (off * Elementary.Phi(dark))) / (on + off);
    }
}
