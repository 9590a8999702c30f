namespace AcidSweep.Studies;

/// <summary>Distances between two counting processes.</summary>
internal static class Comparison
{
    private const string Wasserstein = "wasserstein";
    private const long DefaultSamples = 200_000;

    public static string[] Names => [Wasserstein, "path_distance"];

    public static (double Value, Outcome Outcome) Compute(
        string name,
        BoundModel first,
        BoundModel second,
        double[] values,
        in PointContext point
    )
    {
        if (first.ProcessAt(values, out var outcome) is not { } a || second.ProcessAt(values, out outcome) is not { } b)
        {
            return (double.NaN, outcome);
        }

        if (name != Wasserstein)
        {
            return PathDistance(a, b, first.Settings.Samples ?? DefaultSamples, point);
        }

        IntensityLaw one = a.Law(first.Settings, null, point),
            other = b.Law(second.Settings, null, point);
        outcome = first.Attribute(one.Outcome).And(second.Attribute(other.Outcome));
        if (!outcome.HasValues)
        {
            return (double.NaN, outcome);
        }

        double area = AreaBetween(one, other),
            error =
                one.IntegratedError
                + other.IntegratedError
                + Math.Abs(area - AreaBetween(Thinned(one), Thinned(other)));
        return (
            area,
            outcome with
            {
                Error = error,
                Method = other.Outcome.Method == SolverSettings.MonteCarlo ? other.Outcome.Method : outcome.Method,
            }
        );
    }

    /// <summary>The time average of |λ̂a − λ̂b| along a path of a, sampled at a uniform time in each gap.</summary>
    private static (double Value, Outcome Outcome) PathDistance(
        IEventProcess a,
        IEventProcess b,
        long samples,
        in PointContext point
    )
    {
        var (gaps, one) = a.Simulate(exact: false, point.Random(1), point.Stop);
        var (other, random, distance) = (b.StartFilter(), point.Random(2), new BatchMeans());

        // The first events only let the filters forget their starts.
        long sample = -samples / 20;
        foreach (double gap in gaps.TakeWhile(gap => sample < samples && double.IsFinite(gap)))
        {
            double part = gap * random.Uniform();
            one.Wait(part);
            other.Wait(part);
            if (sample++ >= 0)
            {
                distance.Add(BatchMeans.BatchOf(sample - 1, samples), Math.Abs(one.Intensity - other.Intensity), gap);
            }

            foreach (var filter in (ReadOnlySpan<IIntensityFilter>)[one, other])
            {
                filter.Wait(gap - part);
                filter.Observe();
            }
        }

        return (
            distance.Mean,
            double.IsFinite(distance.Mean)
                ? Outcome.Ok(SolverSettings.MonteCarlo, distance.StandardError)
                : Outcome.Invalid(
                    "there is no path_distance: the first model has no events, or the second cannot explain them"
                )
        );
    }

    /// <summary>∫ |F − G| with both linear between their levels, 0 below them and 1 above.</summary>
    private static double AreaBetween(IntensityLaw one, IntensityLaw other)
    {
        double[] levels = [.. one.Intensity.Union(other.Intensity).Order()];
        double area = 0;
        for (int i = 1; i < levels.Length; i++)
        {
            double from = levels[i - 1],
                to = levels[i];
            var (f, g) = (Piece(one, from, to), Piece(other, from, to));
            double left = f.Left - g.Left,
                right = f.Right - g.Right,
                sum = Math.Abs(left) + Math.Abs(right);
            area += (to - from) * (left * right >= 0 ? sum : ((left * left) + (right * right)) / sum) / 2;
        }

        return area;
    }

    private static (double Left, double Right) Piece(IntensityLaw law, double from, double to)
    {
        int i = Array.BinarySearch(law.Intensity, from) is var found && found >= 0 ? found : ~found - 1;
        if (i < 0 || i == law.Intensity.Length - 1)
        {
            return i < 0 ? (0, 0) : (1, 1);
        }

        double slope = (law.Cdf[i + 1] - law.Cdf[i]) / (law.Intensity[i + 1] - law.Intensity[i]);
        return (law.Cdf[i] + (slope * (from - law.Intensity[i])), law.Cdf[i] + (slope * (to - law.Intensity[i])));
    }

    private static IntensityLaw Thinned(IntensityLaw law)
    {
        return law with { Intensity = Half(law.Intensity), Cdf = Half(law.Cdf) };

        static double[] Half(double[] values) => [.. values.Where((_, i) => i % 2 == 0 || i == values.Length - 1)];
    }
}
