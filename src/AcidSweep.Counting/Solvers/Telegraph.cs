namespace AcidSweep.Counting;

/// <summary>
/// The information rate and the ACID's variance for any two-state input, by the solver that suits it. The solvers work
/// at gain 1: dividing every rate by the gain only changes the unit of time.
/// </summary>
internal static class Telegraph
{
    /// <summary>Solves for <see cref="Quantity.InformationRate"/> or <see cref="Quantity.AcidVariance"/>.</summary>
    public static Estimate<T> Solve<T>(
        T on,
        T off,
        T dark,
        T gain,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        if (on.Value == 0 || off.Value == 0)
        {
            // The input never switches. Near a rate k = 0 the information goes as k ln k, which has no slope there.
            T zeroRate = on.Value == 0 ? on : off;
            return Estimate<T>.Exact(Elementary.Singular<T>(0.0, zeroRate));
        }

        if (gain.Value == 0)
        {
            return Estimate<T>.Exact(AtZeroGain(on, off, dark, gain, quantity));
        }

        T scaledOn = on / gain;
        T scaledOff = off / gain;
        if (!TelegraphSeries.Covers(scaledOn.Value) || !TelegraphSeries.Covers(scaledOff.Value))
        {
            throw new WorkLimitException("a rate differs from the gain by more than 60 orders of magnitude");
        }

        bool isInformation = quantity == Quantity.InformationRate;
        bool hasDarkCurrent = dark.Value > 0;
        if (isInformation && !hasDarkCurrent)
        {
            return SumSeries(scaledOn, scaledOff, dark, gain, settings);
        }

        T unit = isInformation ? gain : gain * gain;
        var estimate = GeneratorCollocation
            .Solve(scaledOn, scaledOff, dark / gain, quantity, settings, workspace)
            .Times(unit);
        return hasDarkCurrent ? estimate : estimate with { Value = Elementary.Singular(estimate.Value, dark) };
    }

    /// <summary>
    /// The value is 0, and only the first derivative in the gain has a closed form. For the information without dark
    /// current it is the limit of fast switching, −φ(E X) (section III-A of Sinzger-D'Angelo and Koeppl). Otherwise it
    /// is 0.
    /// </summary>
    private static T AtZeroGain<T>(T on, T off, T dark, T gain, Quantity quantity)
        where T : unmanaged, IScalar<T>
    {
        if (T.Order > 1)
        {
            return Elementary.Singular<T>(0.0, gain);
        }

        bool risesLinearly = quantity == Quantity.InformationRate && dark.Value == 0;
        T slope = risesLinearly ? -Elementary.Phi(on / (on + off)) : 0.0;
        return gain * slope;
    }

    /// <summary>The information rate without dark current, for rates over the gain that the series covers.</summary>
    public static Estimate<T> SumSeries<T>(T scaledOn, T scaledOff, T dark, T gain, SolverSettings settings)
        where T : unmanaged, IScalar<T>
    {
        double tolerance = settings.ToleranceOrDefault;
        var series = TelegraphSeries.For(tolerance, T.Order, settings.Oversize);
        T rate = MergingRoots.AreNear(scaledOn.Value, scaledOff.Value, T.Order)
            ? gain * MergingRoots.InformationRate(scaledOn, scaledOff)
            : gain * series.InformationRate(scaledOn, scaledOff);

        // Dark current d enters as d ln d, which has no slope at 0.
        T value = T.Order == 0 ? rate : Elementary.Singular(rate, dark);
        bool checksGradient = T.Order == 1 && settings.Oversize.CheckedOrder == 1;
        return new(value, series.RelativeError * rate.Value, TelegraphSeries.Method, tolerance, tolerance * rate.Value)
        {
            GradientErrorRatio = checksGradient
                ? TelegraphSeries.GradientErrorRatio<Real>(scaledOn.Value, scaledOff.Value).Value
                : null,
        };
    }
}
