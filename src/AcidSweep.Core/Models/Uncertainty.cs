using System.Runtime.CompilerServices;

namespace AcidSweep.Core;

/// <summary>How well an output and each of its derivatives are known.</summary>
/// <param name="Error">The estimated absolute error of each part, or NaN if the model cannot tell.</param>
/// <param name="Allowed">How large the error of each derivative may be in a row that is ok.</param>
/// <param name="LeftRange">Whether something underflowed or overflowed on the way, so that a zero may be false.</param>
internal readonly record struct Uncertainty<T>(T Error, T Allowed, bool LeftRange = false)
    where T : unmanaged, IScalar<T>
{
    /// <summary>That of a user's own code.</summary>
    public static Uncertainty<T> Unknown
    {
        get
        {
            T unknown = default;
            PartWise.Of(ref unknown).Fill(double.NaN);
            return new(unknown, unknown);
        }
    }
}

/// <summary>
/// The output whose derivatives are held to the tolerance, up to an order. The default is none. At order 2, its third
/// derivative may be left NaN.
/// </summary>
internal readonly record struct CheckedDerivatives(int Output, int Order)
{
    public bool Cover(int output) => Order > 0 && output == Output;
}

/// <summary>
/// The tolerance of a derivative. It is relative to the derivative, but one that passes through zero cannot meet that.
/// So it is enough if its error, over a whole change of its parameters, would move the value by no more than the
/// value's own tolerance.
/// </summary>
internal static class DerivativeTolerance
{
    /// <summary>
    /// Adds a parameter to the relative change of all of them: the largest of their changes, each over its scale.
    /// </summary>
    /// <param name="change">The relative change so far, at first 0.</param>
    /// <param name="parameter">The parameter, with its derivatives.</param>
    /// <param name="scale">What a whole change of it is.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Include<T>(T change, T parameter, double scale)
        where T : unmanaged, IScalar<T> =>
        PartWise.Max(change, PartWise.WithValue(1 / scale * PartWise.Abs(parameter), 0));

    /// <summary>An amount of the value, as an amount of each derivative: divided by a scale for each order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Spread<T>(double amount, T change)
        where T : unmanaged, IScalar<T> => change.Compose(amount, amount, amount, amount);

    /// <summary>The error allowed in each derivative of an output whose value may err by so much.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Allowed<T>(T output, double tolerance, double allowedInValue, T change)
        where T : unmanaged, IScalar<T> =>
        PartWise.Max(tolerance * PartWise.Abs(output), Spread(allowedInValue, change));
}
