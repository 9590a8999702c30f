namespace AcidSweep.Studies;

/// <summary>
/// A variable's bounds and start at one point, and its map to the optimizer's coordinate: the variable itself, or its
/// logarithm.
/// </summary>
internal readonly struct Coordinate
{
    /// <summary>
    /// A bound inside an open end of a domain, by this share of the start's size, stands in for that end.
    /// </summary>
    private const double OpenEndMargin = 1e-9;

    /// <summary>
    /// Variables that share a magnitude start at most this many times the tightest of their upper bounds, since a loose
    /// bound on one of them is a poor start.
    /// </summary>
    private const double SharedStartFactor = 2.5;

    /// <summary>The spacing of doubles, over their size.</summary>
    public const double Spacing = 2.220446049250313e-16;

    /// <summary>Positive bounds with this ratio are searched on a log scale.</summary>
    private const double LogScaleRatio = 1000;

    /// <summary>A start of 0 has no logarithm, and moves to the top of its range, or 1, over this.</summary>
    private const double ZeroStartDivisor = 1000;

    /// <summary>Where a bound is missing, further starts reach this far: in the logarithm, or in starts.</summary>
    private const double LogSpread = 5;
    private const double LinearSpread = 10;

    /// <summary>So far from its start, a coordinate has passed what a choice of units could explain.</summary>
    private const double LogRunaway = 80;
    private const double LinearRunaway = 1e45;

    private readonly double min;
    private readonly double max;
    private readonly double start;
    private readonly bool openBelow;
    private readonly bool openAbove;

    /// <summary>Sets it up.</summary>
    /// <param name="variable">The variable.</param>
    /// <param name="values">The parameters, which its bounds may use.</param>
    /// <param name="sharedCeiling">The highest default start for a domain that shares its magnitude.</param>
    private Coordinate(BoundVariable variable, double[] values, double sharedCeiling)
    {
        var domain = variable.Choices is null ? variable.Domain : Domain.Any;
        min = Math.Max(variable.Min?.Evaluate(values) ?? double.NegativeInfinity, domain.Min);
        max = Math.Min(variable.Max?.Evaluate(values) ?? double.PositiveInfinity, domain.Max);
        bool spansDecades = min > 0 && max >= LogScaleRatio * min;
        bool suitsLog = spansDecades || (domain.Logarithmic && (min > 0 || !variable.NeedsFiniteRange));
        Log = min >= 0 && max > 0 && (variable.Log ?? suitsLog);

        start = variable.Start?.Evaluate(values) ?? DefaultStart(variable, values, sharedCeiling);
        double margin = OpenEndMargin * Math.Min(SizeOfStart, max - min);

        // A logarithm keeps away from 0 by itself.
        openBelow = domain.Open && min == domain.Min && !Log;
        openAbove = domain.Open && max == domain.Max && double.IsFinite(max);
        min = openBelow ? min + margin : min;
        max = openAbove ? max - margin : max;

        start = Math.Min(Math.Max(start, min), max);
        if (Log && start == 0)
        {
            start = Math.Min(1, max) / ZeroStartDivisor;
        }

        Lower = Log && min == 0 ? double.NegativeInfinity : ToCoordinate(min);
        Upper = ToCoordinate(max);
        Origin = start == max ? Upper : ToCoordinate(start);
    }

    public bool Log { get; }

    public double Lower { get; }

    public double Upper { get; }

    /// <summary>The coordinate of the first start.</summary>
    public double Origin { get; }

    /// <summary>The variable's least value.</summary>
    public double Min => min;

    public double Max => max;

    /// <summary>Whether the bounds and the domain leave no value.</summary>
    public bool IsEmpty => !(min <= max && double.IsFinite(start));

    /// <summary>The only hint of a variable's units that its study gives.</summary>
    public double SizeOfStart => start == 0 ? 1 : Math.Abs(start);

    /// <summary>The coordinates of a goal's variables, whose bounds may use these values of the parameters.</summary>
    public static Coordinate[] Of(BoundVariable[] variables, double[] values)
    {
        double tightest = double.PositiveInfinity;
        foreach (var variable in variables)
        {
            if (variable.Domain.SharesMagnitude && variable.Max is { } max)
            {
                tightest = Math.Min(tightest, max.Evaluate(values));
            }
        }

        var coordinates = new Coordinate[variables.Length];
        for (int i = 0; i < coordinates.Length; i++)
        {
            coordinates[i] = new(variables[i], values, sharedCeiling: SharedStartFactor * tightest);
        }

        return coordinates;
    }

    /// <summary>
    /// How large the terms of a function with this gradient are. Rounding the point moves it in proportion.
    /// </summary>
    public static double SizeOfTerms(Coordinate[] coordinates, double[] at, double[] gradient)
    {
        double size = 0;
        for (int i = 0; i < at.Length; i++)
        {
            size += (Math.Abs(at[i]) + (coordinates[i].Log ? 1 : 0)) * Math.Abs(gradient[i]);
        }

        return size;
    }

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

        return Math.Clamp(Log ? Math.Exp(coordinate) : coordinate, min, max);
    }

    public double ToCoordinate(double value) => Log ? Math.Log(value) : value;

    /// <summary>The variable's slope against the coordinate.</summary>
    public double Stretch(double value) => Log ? value : 1;

    /// <summary>
    /// The variable's change from a value, with all derivatives, when its coordinate shifts from there.
    /// </summary>
    public HyperDual Change(double value, HyperDual shift) => Log ? shift.Compose(0, value, value, value) : shift;

    /// <summary>
    /// How far a coordinate is from the first start: in the logarithm, or in multiples of that start.
    /// </summary>
    public double Travel(double coordinate) => (coordinate - Origin) / (Log ? 1 : SizeOfStart);

    /// <summary>The coordinate of the variable times a factor, as far as the bounds allow.</summary>
    public double Times(double coordinate, double factor) =>
        Math.Clamp(Log ? coordinate + Math.Log(factor) : coordinate * factor, Lower, Upper);

    /// <summary>The coordinate at a fraction of the range that further starts are drawn from.</summary>
    /// <param name="fraction">From 0 to 1.</param>
    /// <param name="staysNear">Whether to go no further from the first start than if there were no bounds.</param>
    public double Spread(double fraction, bool staysNear)
    {
        double reach = Log ? LogSpread : LinearSpread * SizeOfStart;
        double from = double.IsFinite(Lower) && !staysNear ? Lower : Math.Max(Origin - reach, Lower);
        double to = double.IsFinite(Upper) && !staysNear ? Upper : Math.Min(Origin + reach, Upper);
        return double.Lerp(from, to, fraction);
    }

    public bool IsAtOpenEnd(double coordinate) =>
        (openBelow && coordinate == Lower) || (openAbove && coordinate == Upper);

    public bool RanAway(double coordinate)
    {
        bool unbounded = double.IsInfinity(coordinate > Origin ? Upper : Lower);
        return unbounded && Math.Abs(Travel(coordinate)) > (Log ? LogRunaway : LinearRunaway);
    }

    /// <summary>
    /// What the data suggest, else the model's default, else the middle of the bounds, else a point near the one bound
    /// or near 1.
    /// </summary>
    private double DefaultStart(BoundVariable variable, double[] values, double sharedCeiling)
    {
        if (variable.SuggestedStarts is [var suggested, ..])
        {
            return suggested;
        }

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
            double scale = variable.ScaleSlot is { } slot && values[slot] > 0 ? values[slot] : 1;
            return Math.Max(scale, 2 * min);
        }

        if (boundedAbove)
        {
            return Math.Min(max, 1);
        }

        return boundedBelow ? Math.Max(min + 1, 0) : 0;
    }
}
