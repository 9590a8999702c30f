namespace AcidSweep.Studies;

/// <summary>How far a parameter's value may be from another way of computing or writing it.</summary>
/// <param name="Relative">Against the value itself.</param>
/// <param name="LargerEnd">The size of the larger end of a linear range, and 0 for any other values.</param>
internal readonly record struct Rounding(double Relative, double LargerEnd = 0)
{
    /// <summary>A spreadsheet keeps fifteen digits.</summary>
    private const double OfWrittenNumber = 1e-14;

    /// <summary>A range is this exact against its larger end, or against that end's logarithm.</summary>
    private const double OfEnds = 1e-15;

    /// <summary>
    /// A value that is smaller still against the ends is not what rounding left of zero. It was meant.
    /// </summary>
    private const double LeastOfEnds = 1e-18;

    public static Rounding OfNumber => new(OfWrittenNumber);

    public static Rounding OfRange(double first, double last, bool isLog)
    {
        if (!isLog)
        {
            return new(OfWrittenNumber, Math.Max(Math.Abs(first), Math.Abs(last)));
        }

        double largerLogarithm = Math.Max(Math.Abs(Math.Log(Math.Abs(first))), Math.Abs(Math.Log(Math.Abs(last))));
        return new(OfWrittenNumber + (OfEnds * largerLogarithm));
    }

    /// <summary>The largest difference that it explains. A table's empty cell, which is NaN, has none.</summary>
    public double Around(double stored)
    {
        double size = double.IsNaN(stored) ? 0 : Math.Abs(stored);
        bool wasMeant = size > 0 && size < LeastOfEnds * LargerEnd;
        return (Relative * size) + (wasMeant ? 0 : OfEnds * LargerEnd);
    }

    /// <summary>
    /// It never explains a difference of whole numbers, which may be counts or seeds, except in a log range.
    /// </summary>
    public bool Explains(double stored, double value)
    {
        // Larger doubles are all whole, whether they were meant to be or not.
        bool areCounts =
            double.IsInteger(stored) && double.IsInteger(value) && Math.Abs(stored) < TypedValue.ExactIntegers;
        bool mustBeEqual = areCounts && Relative == OfWrittenNumber;
        return stored.Equals(value) || (!mustBeEqual && Math.Abs(stored - value) <= Around(stored));
    }
}
