namespace AcidSweep.Studies;

/// <summary>
/// A variable's bounds at one point, and its map to the optimizer's coordinate, in which a step of 1 is a large one:
/// its logarithm, or a multiple of it.
/// </summary>
internal readonly struct Coordinate
{
    /// <summary>A bound this far inside an open end of a domain stands in for that end.</summary>
    private const double OpenEndMargin = 1e-9;

    /// <summary>Positive bounds with this ratio are searched on a log scale.</summary>
    private const double LogScaleRatio = 1000;

    /// <summary>A start of 0 has no logarithm, and moves to the top of its range, or 1, over this.</summary>
    private const double ZeroStartDivisor = 1000;

    /// <summary>Where a bound is missing, further starts reach this far from the first, in coordinates.</summary>
    private const double LogSpread = 5;
    private const double LinearSpread = 10;

    /// <summary>So far from its start, a coordinate has passed what a double's 16 digits can tell apart.</summary>
    private const double LogRunaway = 40;
    private const double LinearRunaway = 1e15;

    private readonly double min;
    private readonly double max;
    private readonly double start;

    /// <summary>What a step of 1 is worth on a linear scale.</summary>
    private readonly double unit;
    private readonly bool openBelow;
    private readonly bool openAbove;

    /// <summary>Sets it up.</summary>
    /// <param name="variable">The variable.</param>
    /// <param name="values">The parameters, which its bounds may use.</param>
    /// <param name="sharedCeiling">The highest default start for a domain that shares its magnitude.</param>
    public Coordinate(BoundVariable variable, double[] values, double sharedCeiling)
    {
        var domain = variable.Domain;
        min = Math.Max(variable.Min?.Evaluate(values) ?? double.NegativeInfinity, domain.Min);
        max = Math.Min(variable.Max?.Evaluate(values) ?? double.PositiveInfinity, domain.Max);
        bool spansDecades = min > 0 && max >= LogScaleRatio * min;
        Log = min >= 0 && max > 0 && (variable.Log ?? (domain.Logarithmic || spansDecades));

        // A logarithm keeps away from 0 by itself.
        openBelow = domain.Open && min == domain.Min && !Log;
        openAbove = domain.Open && max == domain.Max && double.IsFinite(max);
        min = openBelow ? min + OpenEndMargin : min;
        max = openAbove ? max - OpenEndMargin : max;

        start = variable.Start?.Evaluate(values) ?? DefaultStart(variable, sharedCeiling);
        start = Math.Min(Math.Max(start, min), max);
        if (Log && start == 0)
        {
            start = Math.Min(1, max) / ZeroStartDivisor;
        }

        double width = max > min ? max - min : 1;
        unit = Math.Min(width, Math.Max(Math.Abs(start), 1));
        Lower = Log && min == 0 ? double.NegativeInfinity : ToCoordinate(min);
        Upper = ToCoordinate(max);
        Origin = start == max ? Upper : ToCoordinate(start);
    }

    public bool Log { get; }

    public double Lower { get; }

    public double Upper { get; }

    /// <summary>The coordinate of the first start.</summary>
    public double Origin { get; }

    /// <summary>Whether the bounds and the domain leave no value.</summary>
    public bool IsEmpty => !(min <= max && double.IsFinite(start));

    /// <summary>The variable's value. On a bound it is that bound exactly.</summary>
    public double ToValue(double coordinate)
    {
        if (coordinate >= Upper)
        {
            return max;
        }

        if (coordinate <= Lower)
        {
            return min;
        }

        return Math.Clamp(Log ? Math.Exp(coordinate) : coordinate * unit, min, max);
    }

    /// <summary>The variable's slope against the coordinate.</summary>
    public double Stretch(double value) => Log ? value : unit;

    /// <summary>The coordinate at a fraction of the range that further starts are drawn from.</summary>
    public double Spread(double fraction)
    {
        double reach = Log ? LogSpread : LinearSpread;
        double from = double.IsFinite(Lower) ? Lower : Origin - reach;
        double to = double.IsFinite(Upper) ? Upper : Origin + reach;
        return double.Lerp(from, to, fraction);
    }

    public bool IsAtOpenEnd(double coordinate) =>
        (openBelow && coordinate == Lower) || (openAbove && coordinate == Upper);

    public bool RanAway(double coordinate)
    {
        bool unbounded = double.IsInfinity(coordinate > Origin ? Upper : Lower);
        return unbounded && Math.Abs(coordinate - Origin) > (Log ? LogRunaway : LinearRunaway);
    }

    private double ToCoordinate(double value) => Log ? Math.Log(value) : value / unit;

    /// <summary>
    /// The model's default, else the middle of the bounds, else a point near the one bound or near 1.
    /// </summary>
    private double DefaultStart(BoundVariable variable, double sharedCeiling)
    {
        if (variable.Default is { } usual && usual > min && usual <= max)
        {
            return usual;
        }

        bool boundedBelow = Log ? min > 0 : double.IsFinite(min);
        bool boundedAbove = double.IsFinite(max);
        if (boundedBelow && boundedAbove)
        {
            // Taken apart, so that neither overflows.
            return Log ? Math.Sqrt(min) * Math.Sqrt(max) : (min / 2) + (max / 2);
        }

        if (Log && boundedAbove)
        {
            return variable.Domain.SharesMagnitude ? Math.Min(max, sharedCeiling) : max;
        }

        if (Log)
        {
            return Math.Max(1, 2 * min);
        }

        if (boundedAbove)
        {
            return Math.Min(max, 1);
        }

        return boundedBelow ? Math.Max(min + 1, 0) : 0;
    }
}
