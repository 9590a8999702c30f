using System.Globalization;
using System.Numerics;

namespace AcidSweep.Studies;

/// <summary>
/// Learns from the values of an output how finely a user's code gives it, since that code states no error. It may print
/// a fixed number of digits or of decimals, compute in single precision, or take a difference of larger numbers.
/// </summary>
internal sealed class ShownPrecision
{
    /// <summary>Even code that gives all digits has rounded a few times.</summary>
    private const double LeastRelativeError = 2e-15;

    /// <summary>One or two values may be round by chance.</summary>
    private const int ValuesToTrust = 3;

    /// <summary>Starts, bounds and the steps between them seldom have more digits than this.</summary>
    private const int MostRoundDigits = 6;

    /// <summary>With so many digits, the decimal form says nothing that the binary one does not.</summary>
    private const int FullDigits = 15;
    private const int MantissaBits = 53;

    private readonly HashSet<double> firstValues = [];
    private readonly Grid decimals = new(10);
    private readonly Grid bits = new(2);

    /// <summary>Whether a number has so many digits that nothing computed from it is round by chance.</summary>
    public static bool IsIrregular(double input) =>
        double.IsNormal(input) && SignificantDigits(input) > MostRoundDigits;

    /// <summary>Learns from a value. Only one from an irregular input shows that digits are missing.</summary>
    public void Observe(double value, bool hasIrregularInput)
    {
        if (!double.IsNormal(value))
        {
            return;
        }

        if (hasIrregularInput && firstValues.Count < ValuesToTrust)
        {
            firstValues.Add(value);
        }

        int leadingBit = Math.ILogB(value);
        long mantissa = (long)Math.ScaleB(Math.Abs(value), MantissaBits - 1 - leadingBit);
        bits.Include(value, leadingBit, digits: MantissaBits - BitOperations.TrailingZeroCount(mantissa));
        if (decimals.MostDigits < FullDigits)
        {
            decimals.Include(value, LeadingDecimal(value), SignificantDigits(value));
        }
    }

    public double ErrorOf(double value)
    {
        double error = LeastRelativeError * Math.Abs(value);
        if (firstValues.Count < ValuesToTrust)
        {
            return error;
        }

        double spacing = bits.SpacingAt(value);
        if (decimals.MostDigits < FullDigits)
        {
            spacing = Math.Max(spacing, decimals.SpacingAt(value));
        }

        return Math.Max(error, spacing / 2);
    }

    private static int LeadingDecimal(double value) => (int)Math.Floor(Math.Log10(Math.Abs(value)));

    private static int SignificantDigits(double value)
    {
        string shortest = Math.Abs(value).ToString("R", CultureInfo.InvariantCulture);
        return shortest.Split('E')[0].Replace(".", "", StringComparison.Ordinal).Trim('0').Length;
    }

    /// <summary>The coarsest numbers in one base that include all values seen.</summary>
    private sealed class Grid(double numberBase)
    {
        /// <summary>
        /// Values that ended at the lowest place or above it, though they had the digits to go lower.
        /// </summary>
        private readonly HashSet<double> cutOff = [];

        /// <summary>The lowest power of the base that a value used.</summary>
        private int lowestPlace = int.MaxValue;

        /// <summary>The most significant digits that a value had.</summary>
        public int MostDigits { get; private set; }

        public void Include(double value, int leadingPlace, int digits)
        {
            MostDigits = Math.Max(MostDigits, digits);
            if (leadingPlace - digits + 1 < lowestPlace)
            {
                lowestPlace = leadingPlace - digits + 1;
                cutOff.Clear();
            }

            if (leadingPlace - MostDigits + 1 < lowestPlace && cutOff.Count < ValuesToTrust)
            {
                cutOff.Add(value);
            }
        }

        public double SpacingAt(double value)
        {
            double lastDigit = Math.Floor(Math.Log(Math.Abs(value), numberBase)) - MostDigits + 1;
            return Math.Pow(numberBase, cutOff.Count < ValuesToTrust ? lastDigit : Math.Max(lastDigit, lowestPlace));
        }
    }
}
