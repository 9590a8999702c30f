namespace AcidSweep.Studies;

/// <summary>A variable's bounds at one point, and its map to the optimizer's coordinate: its logarithm, or a multiple of it.</summary>
internal readonly struct Coordinate
{
    private const double Margin = 1e-9;
    private readonly double unit;

    /// <summary>Sets it up. A switching rate starts no higher than <paramref name="rateCeiling"/>.</summary>
    public Coordinate(Variable variable, double[] values, double rateCeiling)
    {
        var domain = variable.Domain;
        double min = variable.Min?.Evaluate(values) ?? double.NegativeInfinity,
            max = variable.Max?.Evaluate(values) ?? double.PositiveInfinity;
        (Min, Max) = (Math.Max(min, domain.Min), Math.Min(max, domain.Max));
        Log = Min >= 0 && Max > 0 && (variable.Log ?? (domain.Scale || (Min > 0 && Max >= 1000 * Min)));
        (OpenBelow, OpenAbove) = (
            domain.Open && Min == domain.Min && !Log,
            domain.Open && Max == domain.Max && double.IsFinite(Max)
        );
        (Min, Max) = (OpenBelow ? Min + Margin : Min, OpenAbove ? Max - Margin : Max);
        (bool below, bool above) = (Log ? Min > 0 : double.IsFinite(Min), double.IsFinite(Max));
        Start = variable.Start?.Evaluate(values)
            ?? (
                variable.Default > Min && variable.Default <= Max ? variable.Default.Value
                : below && above ? (Log ? Math.Sqrt(Min) * Math.Sqrt(Max) : (Min / 2) + (Max / 2))
                : Log ? (above ? Math.Min(Max, domain == Domain.Rate ? rateCeiling : Max) : Math.Max(1, 2 * Min))
                : above ? Math.Min(Max, 1)
                : below ? Math.Max(Min + 1, 0)
                : 0
            );
        Start = Math.Min(Math.Max(Start, Min), Max);
        Start = Log && Start == 0 ? Math.Min(1, Max) / 1000 : Start;
        unit = Math.Min(Max > Min ? Max - Min : 1, Math.Max(Math.Abs(Start), 1));
        (Lower, Upper) = (Log && Min == 0 ? double.NegativeInfinity : ToCoordinate(Min), ToCoordinate(Max));
        Origin = Start == Max ? Upper : ToCoordinate(Start);
    }

    public double Min { get; }

    public double Max { get; }

    public double Start { get; }

    public bool Log { get; }

    /// <summary>Whether the bound only stands in for an open end of the model's domain.</summary>
    public bool OpenBelow { get; }

    public bool OpenAbove { get; }

    public double Lower { get; }

    public double Upper { get; }

    /// <summary>The coordinate of the first start.</summary>
    public double Origin { get; }

    public double ToCoordinate(double value) => Log ? Math.Log(value) : value / unit;

    public double ToValue(double z) =>
        z >= Upper ? Max
        : z <= Lower ? Min
        : Math.Clamp(Log ? Math.Exp(z) : z * unit, Min, Max);

    /// <summary>The variable's slope against the coordinate.</summary>
    public double Stretch(double value) => Log ? value : unit;

    /// <summary>The coordinate at a fraction of the range that further starts are drawn from.</summary>
    public double Spread(double fraction)
    {
        double width = Log ? 5 : 10;
        return double.Lerp(
            double.IsFinite(Lower) ? Lower : Origin - width,
            double.IsFinite(Upper) ? Upper : Origin + width,
            fraction
        );
    }

    public bool RanAway(double z) =>
        Math.Abs(z - Origin) > (Log ? 40 : 1e15) && double.IsInfinity(z > Origin ? Upper : Lower);
}
