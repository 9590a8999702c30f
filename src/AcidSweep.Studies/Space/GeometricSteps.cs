using System.Globalization;
using System.Numerics;

namespace AcidSweep.Studies;

/// <summary>
/// The values of a log range with a count. Logarithms would make 7.999999999999999 of 8, which a program cuts to 7. So
/// each value that is a fraction, as all powers of two or ten are, is computed as one and rounded once.
/// </summary>
internal sealed class GeometricSteps
{
    /// <summary>
    /// With an end such as 1/3, which no double holds, a value this near a short decimal stands for it.
    /// </summary>
    private const double ShortDecimalTolerance = 1e-14;

    /// <summary>Six digits: other values are then hardly ever so near one by chance.</summary>
    private const string ShortDecimal = "e5";

    /// <summary>Far more than a double has, so that parsing them rounds as the exact quotient would.</summary>
    private const int QuotientDigits = 60;

    private readonly Interval interval;
    private readonly long steps;

    /// <summary>The values that are fractions. They are evenly spread, and both ends are among them.</summary>
    private readonly double[] exact;
    private readonly long stepsBetweenExact;

    public GeometricSteps(Interval interval, long steps)
    {
        this.interval = interval;
        this.steps = steps;

        // An end is the decimal that was written, as 0.1 is, or else the double itself, as 2^62 is.
        double[] ofDecimals = ExactValues(Fraction.OfDecimal(interval.From), Fraction.OfDecimal(interval.To));
        double[] ofDoubles = ExactValues(Fraction.OfDouble(interval.From), Fraction.OfDouble(interval.To));
        exact = ofDoubles.Length > ofDecimals.Length ? ofDoubles : ofDecimals;
        stepsBetweenExact = steps / (exact.Length - 1);
    }

    public double At(long position)
    {
        var (nearestExact, beyond) = Math.DivRem(position, stepsBetweenExact);
        if (beyond == 0)
        {
            return Math.CopySign(exact[nearestExact], interval.From);
        }

        // Going through text is affordable only where it is done once.
        double value = interval.At((double)position / steps);
        return steps < Axis.LongestTabulated ? AsShortDecimal(value) : value;
    }

    private static double AsShortDecimal(double value)
    {
        string digits = value.ToString(ShortDecimal, CultureInfo.InvariantCulture);
        double shortened = double.Parse(digits, CultureInfo.InvariantCulture);
        return Math.Abs((value / shortened) - 1) < ShortDecimalTolerance ? shortened : value;
    }

    /// <summary>
    /// The whole number with this power, if there is one. Newton's method comes down to it from above.
    /// </summary>
    private static BigInteger? Root(BigInteger power, int degree)
    {
        var root = BigInteger.One << (int)((power.GetBitLength() + degree - 1) / degree);
        while (BigInteger.Pow(root, degree) > power)
        {
            root = (((degree - 1) * root) + (power / BigInteger.Pow(root, degree - 1))) / degree;
        }

        return BigInteger.Pow(root, degree) == power ? root : null;
    }

    /// <summary>
    /// Cuts the range into as many equal ratios, each a fraction and a whole number of steps, as it can.
    /// </summary>
    private double[] ExactValues(Fraction from, Fraction to)
    {
        var ratio = Fraction.Reduced(to.Numerator * from.Denominator, to.Denominator * from.Numerator);
        int mostParts = (int)BigInteger.Max(ratio.Numerator, ratio.Denominator).GetBitLength();
        for (int parts = mostParts; parts > 1; parts--)
        {
            if (
                steps % parts == 0
                && Root(ratio.Numerator, parts) is { } up
                && Root(ratio.Denominator, parts) is { } down
            )
            {
                return [.. Enumerable.Range(0, parts + 1).Select(part => from.Times(up, down, part).ToDouble())];
            }
        }

        return [Math.Abs(interval.From), Math.Abs(interval.To)];
    }

    /// <summary>A positive fraction.</summary>
    private readonly record struct Fraction(BigInteger Numerator, BigInteger Denominator)
    {
        /// <summary>The bits of a double after its point.</summary>
        private const int FractionBits = 52;

        public static Fraction OfDecimal(double value)
        {
            int places = DecimalDigits.Places(value);
            return new(DecimalDigits.Scaled(Math.Abs(value), places), BigInteger.Pow(10, places));
        }

        public static Fraction OfDouble(double value)
        {
            int places = Math.Max(FractionBits - Math.ILogB(value), 0);
            return new(new(Math.ScaleB(Math.Abs(value), places)), BigInteger.One << places);
        }

        public static Fraction Reduced(BigInteger numerator, BigInteger denominator)
        {
            var common = BigInteger.GreatestCommonDivisor(numerator, denominator);
            return new(numerator / common, denominator / common);
        }

        public Fraction Times(BigInteger up, BigInteger down, int times) =>
            new(Numerator * BigInteger.Pow(up, times), Denominator * BigInteger.Pow(down, times));

        public double ToDouble()
        {
            int places =
                QuotientDigits + Math.Max((int)(BigInteger.Log10(Denominator) - BigInteger.Log10(Numerator)), 0);
            var digits = Numerator * BigInteger.Pow(10, places) / Denominator;
            return double.Parse(Invariant($"{digits}e-{places}"), CultureInfo.InvariantCulture);
        }
    }
}
