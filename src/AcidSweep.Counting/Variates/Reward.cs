using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// A function of the posterior p whose stationary mean is wanted. It is p·f for a vector f, plus a function of the
/// rates rₖ at which p expects each kind of event.
/// </summary>
internal abstract class Reward
{
    /// <summary>Keeps the logarithm of 0 finite. It is always multiplied by 0 then.</summary>
    private const double LogFloor = 1e-300;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes LogOrFloor(Lanes x) => Lanes.Log(x + LogFloor);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes InverseOrZero(Lanes x) => Lanes.IfLess(LogFloor, x, then: 1 / x, otherwise: 0);

    /// <summary>The vector f.</summary>
    public abstract double[] LinearPart(ObservedChain observed);

    /// <summary>What rounding may leave in it where its terms cancel.</summary>
    public abstract double Rounding(ObservedChain observed);

    /// <summary>The term of one kind.</summary>
    public abstract Lanes OfRate(ObservedChain observed, int kind, Lanes rate);

    /// <summary>The slope of that term.</summary>
    public abstract Lanes SlopeOfRate(ObservedChain observed, int kind, Lanes rate);

    /// <summary>The slope of an entry of f, against that state's rate of one kind.</summary>
    public abstract double SlopeOfLinearPart(ObservedChain observed, int kind, int state);
}

/// <summary>
/// What some kinds of event still have to tell of the state: Σₖ p·φ(λₖ) − φ(rₖ). For a chain's events its mean is the
/// information rate.
/// </summary>
/// <param name="counts">Whether each kind counts.</param>
internal sealed class InformationReward(bool[] counts) : Reward
{
    /// <summary>The logarithm of a ratio near 1 is off by the ratio's roundings, however small it is itself.</summary>
    private const double RoundingOfLog = 4 * Accuracy.Epsilon;

    public override double Rounding(ObservedChain observed) => RoundingOfLog * observed.MeanEventRate;

    public override double[] LinearPart(ObservedChain observed)
    {
        var sums = new double[observed.Size];
        for (int kind = 0; kind < observed.Kinds; kind++)
        {
            for (int state = 0; state < sums.Length && counts[kind]; state++)
            {
                double rate = observed.EventRates[kind][state];
                sums[state] += rate > 0 ? rate * Math.Log(rate / observed.MeanEventRate) : 0;
            }
        }

        return sums;
    }

    // Both parts take the logarithm against the mean rate, which changes nothing and keeps them small.
    public override Lanes OfRate(ObservedChain observed, int kind, Lanes rate) =>
        counts[kind] ? -rate * LogOrFloor(1 / observed.MeanEventRate * rate) : 0;

    public override Lanes SlopeOfRate(ObservedChain observed, int kind, Lanes rate) =>
        counts[kind] ? -LogOrFloor(1 / observed.MeanEventRate * rate) : 0;

    /// <summary>
    /// The 1 in the slope of φ is left out here and in <see cref="SlopeOfRate"/>, since the two cancel.
    /// </summary>
    public override double SlopeOfLinearPart(ObservedChain observed, int kind, int state)
    {
        // A rate of 0 has no slope, which the models mark themselves.
        double rate = observed.EventRates[kind][state];
        return counts[kind] && rate > 0 ? Math.Log(rate / observed.MeanEventRate) : 0;
    }
}

/// <summary>(λ̂ − E λ)², for a chain with one kind of event. A change of E λ does not move its mean at first.</summary>
internal sealed class VarianceReward : Reward
{
    /// <summary>A shift of all rates leaves the mean of the square alone at first, so nothing adds up.</summary>
    public override double Rounding(ObservedChain observed) => 0;

    public override double[] LinearPart(ObservedChain observed) => new double[observed.Size];

    public override Lanes OfRate(ObservedChain observed, int kind, Lanes rate) =>
        (rate - observed.MeanEventRate) * (rate - observed.MeanEventRate);

    public override Lanes SlopeOfRate(ObservedChain observed, int kind, Lanes rate) =>
        2 * (rate - observed.MeanEventRate);

    public override double SlopeOfLinearPart(ObservedChain observed, int kind, int state) => 0;
}
