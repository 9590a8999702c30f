using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// What a whole change of each of a model's parameters is. That turns the error and the tolerance of a value into those
/// of its derivatives: see <see cref="DerivativeTolerance"/>.
/// </summary>
/// <param name="declared">The model's parameters.</param>
/// <param name="addedTo">As <see cref="CountingModel.AddedTo"/>.</param>
internal sealed class ParameterScales(IReadOnlyList<Parameter> declared, Func<int, int?> addedTo)
{
    /// <summary>A derivative whose error is above this share of it has lost its digits.</summary>
    private const double LostShare = 1e-3;

    /// <summary>The relative error that rounding leaves in a derivative, even where nothing cancels.</summary>
    private const double RoundingError = 64 * Accuracy.Epsilon;

    private readonly int?[] partners = [.. Enumerable.Range(0, declared.Count).Select(addedTo)];
    private readonly bool[] isRate = [.. declared.Select(each => each.Unit == CountingOutput.RateUnit)];

    /// <summary>
    /// The errors that follow from that of the value, and those that are allowed. No derivative is taken to be better
    /// than this.
    /// </summary>
    /// <remarks>
    /// A value may hardly depend on a rate that is tiny beside the others. On that rate's scale any derivative would
    /// pass, even one that is all rounding. So it must also keep some digits, or be negligible on the largest scale.
    /// </remarks>
    public Uncertainty<T> LeastErrors<T>(in Estimate<T> estimate, ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        double largestRate = LargestRate(parameters);
        T change = 0.0;
        T slowChange = 0.0;
        for (int i = 0; i < parameters.Length; i++)
        {
            if (!parameters[i].IsConstant)
            {
                double scale = ScaleOf(parameters, i);
                double widestScale = isRate[i] ? Math.Max(scale, largestRate) : scale;
                change = DerivativeTolerance.Include(change, parameters[i], scale);
                slowChange = DerivativeTolerance.Include(slowChange, parameters[i], widestScale);
            }
        }

        double share = Math.Max(LostShare, estimate.Tolerance);
        double size = estimate.Allowed / estimate.Tolerance;
        T withinTolerance = DerivativeTolerance.Allowed(estimate.Value, estimate.Tolerance, estimate.Allowed, change);
        T withDigits = DerivativeTolerance.Allowed(estimate.Value, share, share * size, slowChange);
        T rounding = PartWise.WithValue(RoundingError * PartWise.Abs(estimate.Value), 0);
        return new(
            DerivativeTolerance.Spread(estimate.Error, change) + rounding,
            PartWise.Min(withinTolerance, withDigits)
        );
    }

    /// <summary>
    /// The same for a vector of first derivatives in one rate, of values that may err by their tolerance.
    /// </summary>
    /// <param name="slope">The derivatives.</param>
    /// <param name="value">The values, which are positive.</param>
    /// <param name="errorPerChange">The error of a slope against the logarithm of the rate.</param>
    /// <param name="tolerance">The relative tolerance.</param>
    /// <param name="rate">The rate.</param>
    /// <param name="largestRate">The largest of all rates.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (T Error, T Allowed) OfSlopes<T>(
        T slope,
        T value,
        T errorPerChange,
        double tolerance,
        T rate,
        T largestRate
    )
        where T : unmanaged, ILanes<T>
    {
        T size = T.Abs(slope);
        T withinTolerance = tolerance * T.Max(size, value / rate);
        T withDigits = Math.Max(LostShare, tolerance) * T.Max(size, value / largestRate);
        T allowed = T.IfLess(withinTolerance, withDigits, withinTolerance, withDigits);
        return ((errorPerChange / rate) + (RoundingError * size), allowed);
    }

    /// <summary>
    /// The <see cref="LeastErrors"/>, with any <see cref="Estimate{T}.SlopeErrors"/> that the solver has measured.
    /// </summary>
    public Uncertainty<T> MeasuredErrors<T>(in Estimate<T> estimate, ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        T measured = 0.0;
        estimate.SlopeErrors.CopyTo(PartWise.Of(ref measured));
        var least = LeastErrors(estimate with { Error = estimate.Error + measured.Value }, parameters);
        return least with { Error = PartWise.WithValue(least.Error + measured, estimate.Error) };
    }

    /// <summary>Its own size, with that of the parameter that it is added to; or 1 in place of 0.</summary>
    private double ScaleOf<T>(ReadOnlySpan<T> parameters, int position)
        where T : unmanaged, IScalar<T>
    {
        double scale = Math.Abs(parameters[position].Value);
        scale += partners[position] is { } other ? parameters[other].Value : 0;
        return scale > 0 ? scale : 1;
    }

    private double LargestRate<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        double largest = 0;
        for (int i = 0; i < parameters.Length; i++)
        {
            if (isRate[i] && parameters[i].Value > largest)
            {
                largest = parameters[i].Value;
            }
        }

        return largest;
    }
}
