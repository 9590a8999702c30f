namespace AcidSweep.Counting;

/// <summary>The information rate and the ACID's variance for any two-state input, by the solver that suits it.</summary>
internal static class Telegraph
{
    public static Estimate<T> Solve<T>(
        T on,
        T off,
        T dark,
        T gain,
        Quantity quantity,
        double tolerance,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        bool information = quantity == Quantity.InformationRate;
        if (on.Value == 0 || off.Value == 0)
        {
            // The input never switches. Near a rate k = 0 the information goes as k ln k.
            return Estimate<T>.Exact(Elementary.Singular<T>(0.0, on.Value == 0 ? on : off));
        }

        if (gain.Value == 0)
        {
            // Only the first derivative has a closed form: the fast-switching limit without dark current, else 0.
            T slope = information && dark.Value == 0 ? -Elementary.Phi(on / (on + off)) : 0.0;
            return Estimate<T>.Exact(T.Order > 1 ? Elementary.Singular<T>(0.0, gain) : gain * slope);
        }

        T a = on / gain,
            b = off / gain;
        if (!TelegraphSeries.Covers(a.Value) || !TelegraphSeries.Covers(b.Value))
        {
            throw new WorkLimitException("a rate differs from the gain by more than 60 orders of magnitude");
        }

        if (dark.Value > 0 || !information)
        {
            var estimate = GeneratorCollocation
                .Solve(a, b, dark / gain, quantity, tolerance, workspace)
                .Times(information ? gain : gain * gain);
            return dark.Value > 0 ? estimate : estimate with { Value = Elementary.Singular(estimate.Value, dark) };
        }

        // Dark current d enters as d ln d, which has no slope at 0.
        var series = TelegraphSeries.For(tolerance, T.Order);
        T rate = gain * series.InformationRate(a, b);
        return new(
            T.Order == 0 ? rate : Elementary.Singular(rate, dark),
            series.RelativeError * rate.Value,
            TelegraphSeries.Method,
            series.RelativeError <= tolerance
        );
    }
}
