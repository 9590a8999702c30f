namespace AcidSweep.Studies;

/// <summary>The values between two ends, on a linear or a logarithmic scale.</summary>
internal readonly record struct Interval(double From, double To, bool Log)
{
    /// <exception cref="InputException">The range's ends do not suit its scale.</exception>
    public static Interval Of(ValueRange range, Place place)
    {
        bool log = range.Scale == AxisScale.Log;
        if (log && Math.Sign(range.From) * Math.Sign(range.To) <= 0)
        {
            throw place.Error($"the log range of '{place.Key}' cannot reach or pass through 0");
        }

        if (!double.IsFinite(range.To - range.From))
        {
            throw place.Error($"the range of '{place.Key}' is too wide");
        }

        return new(range.From, range.To, log);
    }

    /// <summary>The value at a fraction of the way. Both ends are exact, and rounding never passes them.</summary>
    public double At(double fraction)
    {
        if (fraction == 0)
        {
            return From;
        }

        if (fraction == 1)
        {
            return To;
        }

        double value = Log ? Geometric(fraction) : From + ((To - From) * fraction);
        return Math.Clamp(value, Math.Min(From, To), Math.Max(From, To));
    }

    private double Geometric(double fraction)
    {
        double exponent = double.Lerp(Math.Log10(Math.Abs(From)), Math.Log10(Math.Abs(To)), fraction);
        return Math.CopySign(Math.Pow(10, exponent), From);
    }
}
