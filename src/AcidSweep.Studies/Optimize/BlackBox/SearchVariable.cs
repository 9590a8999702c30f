namespace AcidSweep.Studies;

/// <summary>A variable as a search by values alone sees it.</summary>
/// <param name="Axis">Its positions.</param>
/// <param name="Start">The position of the first start.</param>
/// <param name="ValueAt">What its slot holds at a position.</param>
/// <param name="Spread">The position at a fraction of the range that further starts are drawn from.</param>
internal sealed record SearchVariable(
    SearchAxis Axis,
    double Start,
    Func<double, double> ValueAt,
    Func<double, double> Spread
)
{
    /// <summary>Bounds that are so many times further apart than the start is large say nothing of its scale.</summary>
    private const double FarBoundsFactor = 1e4;

    /// <summary>Without a scale from the bounds, a unit is so many starts, or this much of a logarithm.</summary>
    private const double UnitInStarts = 10;
    private const double UnitOfLogarithm = 10;

    /// <summary>Whether it has only one value, and so no part in the search.</summary>
    public bool IsFixed => Axis.Lower == Axis.Upper || Axis.Levels == 1;

    /// <summary>It is null if the bounds leave no value.</summary>
    public static SearchVariable? Of(BoundVariable variable, Coordinate coordinate, bool isGlobal)
    {
        if (variable.Choices is { } choices)
        {
            return OfChoices(choices);
        }

        if (coordinate.IsEmpty)
        {
            return null;
        }

        return variable.IsInteger ? OfIntegers(coordinate) : OfReals(coordinate, isGlobal);
    }

    private static SearchVariable OfReals(Coordinate coordinate, bool isGlobal)
    {
        double width = coordinate.Upper - coordinate.Lower;
        bool hasScale = coordinate.Log
            ? width <= UnitOfLogarithm
            : width <= FarBoundsFactor * Math.Max(coordinate.SizeOfStart, 1);
        double ownUnit = coordinate.Log ? UnitOfLogarithm : UnitInStarts * coordinate.SizeOfStart;
        double unit = (isGlobal || hasScale) && width > 0 ? width : ownUnit;
        var axis = new SearchAxis(coordinate.Lower / unit, coordinate.Upper / unit);
        double start = coordinate.Origin / unit;
        return new(axis, start, ValueAt, fraction => coordinate.Spread(fraction, staysNear: false) / unit);

        // The bounds and the start must come back exactly.
        double ValueAt(double position)
        {
            if (position <= axis.Lower || position >= axis.Upper)
            {
                return position <= axis.Lower ? coordinate.Min : coordinate.Max;
            }

            return coordinate.ToValue(position == start ? coordinate.Origin : position * unit);
        }
    }

    /// <summary>Each integer has the positions that round to it, so that the two at the ends get their share.</summary>
    private static SearchVariable? OfIntegers(Coordinate coordinate)
    {
        double least = Math.Ceiling(coordinate.Min);
        double greatest = Math.Floor(coordinate.Max);
        if (least > greatest)
        {
            return null;
        }

        bool isLog = coordinate.Log && least >= 1;
        double from = Scaled(least - 0.5);
        double width = Scaled(greatest + 0.5) - from;
        var axis = new SearchAxis(0, 1)
        {
            Levels = greatest - least + 1,
            Snap = position => PositionOf(ValueAt(position)),
            Spacing = position => PositionOf(ValueAt(position) + 0.5) - PositionOf(ValueAt(position) - 0.5),
        };
        return new(axis, axis.Admit(PositionOf(coordinate.ToValue(coordinate.Origin))), ValueAt, axis.Admit);

        double Scaled(double value) => isLog ? Math.Log(value) : value;

        double PositionOf(double value) => (Scaled(value) - from) / width;

        double ValueAt(double position)
        {
            double scaled = from + (position * width);

            // Adding 0 turns a negative zero into a plain one.
            return Math.Clamp(Math.Round(isLog ? Math.Exp(scaled) : scaled), least, greatest) + 0.0;
        }
    }

    private static SearchVariable OfChoices(double[] choices)
    {
        var axis = new SearchAxis(0, 1)
        {
            Levels = choices.Length,
            IsChoice = true,
            Snap = position => (ChoiceAt(position) + 0.5) / choices.Length,
            Spacing = _ => 1.0 / choices.Length,
        };
        return new(axis, axis.Admit(0), position => choices[ChoiceAt(position)], axis.Admit);

        int ChoiceAt(double position) => Math.Clamp((int)(position * choices.Length), 0, choices.Length - 1);
    }
}
