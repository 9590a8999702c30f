namespace AcidSweep.Counting;

/// <summary>One quantity at the start, the middle and the end of a step.</summary>
internal readonly record struct Triple(double Start, double Middle, double End)
{
    /// <summary>A steeper tilt would make the density negative at one end.</summary>
    private const double MaxTilt = 2;

    public static Triple One => new(1, 1, 1);

    public static Triple operator *(Triple a, Triple b) => new(a.Start * b.Start, a.Middle * b.Middle, a.End * b.End);

    /// <summary>A quantity that stays at one value.</summary>
    public static Triple Constant(double value) => new(value, value, value);

    /// <summary>
    /// The slope κ of the density 1 + κ(t − ½), on the chord from the start (t = 0) to the end (t = 1), that has this
    /// mean. That density's mean is at t = ½ + κ/12.
    /// </summary>
    public double Tilt(double mean)
    {
        if (End == Start)
        {
            return 0;
        }

        double t = (mean - Start) / (End - Start);
        return Math.Clamp(12 * (t - 0.5), -MaxTilt, MaxTilt);
    }

    /// <summary>Whether the second difference passes a share of the change over the step, plus a floor.</summary>
    public bool Bends(double share, double floor) =>
        Math.Abs(Start - (2 * Middle) + End) > (share * Math.Abs(End - Start)) + floor;
}
