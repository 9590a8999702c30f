namespace AcidSweep.Counting;

/// <summary>
/// The self-exciting process that an approximate filter defines, for an input with an exponential autocovariance. Its
/// information rate sets the input's E φ against the approximate ACID's, so it only approximates the channel's.
/// </summary>
internal abstract class FilterModel(FilterInput input) : CountingModel
{
    public override IReadOnlyList<Parameter> Parameters { get; } = FilterInputs.ParametersOf(input);

    protected FilterInput Input => input;

    public override int? AddedTo(int parameter) =>
        input == FilterInput.Telegraph && parameter == BinaryInputModel.Dark ? BinaryInputModel.Gain : null;

    /// <summary>The input's Jensen gap less the filter's. Both have the same mean, so φ of it cancels.</summary>
    protected static Estimate<T> InformationRate<T>(Estimate<T> inputGap, Estimate<T> filterGap, Accuracy accuracy)
        where T : unmanaged, IScalar<T>
    {
        var withBothErrors = filterGap with { Error = filterGap.Error + inputGap.Error };
        return withBothErrors.SubtractedFrom(inputGap.Value).JudgedBy(accuracy);
    }

    /// <summary>The optimal linear filter of the input.</summary>
    protected Hawkes<T> LinearFilter<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        var (mean, variance, relaxation) = FilterInputs.Moments(input, parameters);
        return Hawkes<T>.LinearFilter(mean, variance, relaxation);
    }

    /// <summary>E φ(λ) of the input.</summary>
    protected double InputPhi(ReadOnlySpan<Real> parameters)
    {
        Real mean = FilterInputs.Moments(input, parameters).Mean;
        return (Elementary.Phi(mean) + FilterInputs.JensenGap(input, parameters, oversize: default).Value).Value;
    }
}
