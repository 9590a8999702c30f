namespace AcidSweep.Studies;

/// <summary>Ranges with "type": "integer".</summary>
internal static class IntegerRange
{
    /// <summary>A log range with repeats is gone through value by value.</summary>
    private const int MostWithRepeats = 10_000_000;

    /// <summary>The values of an axis, rounded and without repeats.</summary>
    public static Axis Rounded(Axis axis, ValueRange range, Place place)
    {
        RequireExact(range, place);
        long last = axis.Count - 1;

        // The narrowest gap is at one of the ends.
        bool mayRepeat = last > 0 && Math.Min(Math.Abs(axis[1] - axis[0]), Math.Abs(axis[last] - axis[last - 1])) < 1;
        if (!mayRepeat)
        {
            return new(axis.Count, axis.Log, position => Round(axis[position]));
        }

        if (!axis.Log)
        {
            double first = Round(axis[0]);
            double span = Round(axis[last]) - first;
            return new((long)Math.Abs(span) + 1, log: false, position => first + (Math.Sign(span) * position));
        }

        if (axis.Count > MostWithRepeats)
        {
            throw place["count"].Error(Invariant($"a log range of integers has at most {MostWithRepeats:n0} values"));
        }

        double[] distinct = [.. Enumerable.Range(0, (int)axis.Count).Select(i => Round(axis[i])).Distinct()];
        return new(distinct.Length, log: true, position => distinct[position]);
    }

    /// <summary>
    /// Maps fractions to the integers of an open range. Each has the values that round to it, so the two at the ends
    /// have as large a share as the others.
    /// </summary>
    public static Func<double, double> Sampled(ValueRange range, Place place)
    {
        RequireExact(range, place);
        var (from, to, log) = Interval.Of(range, place);
        double least = Math.Ceiling(Math.Min(from, to));
        double most = Math.Floor(Math.Max(from, to));
        if (least > most)
        {
            throw place.Error($"the range of '{place.Key}' holds no integer");
        }

        var widened = new Interval(least - 0.5, most + 0.5, log);
        return fraction => Math.Clamp(Round(widened.At(fraction)), least, most);
    }

    private static double Round(double value) => FurtherFunctions.Round<Real>(value).Value;

    private static void RequireExact(ValueRange range, Place place)
    {
        if (RowBuffer.IsLarge(range.From) || RowBuffer.IsLarge(range.To))
        {
            throw place.Error(
                $"a range of integers is exact only below 2^53; give larger values of '{place.Key}' as a list"
            );
        }
    }
}
