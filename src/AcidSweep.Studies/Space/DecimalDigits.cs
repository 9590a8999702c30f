using System.Globalization;
using System.Numerics;

namespace AcidSweep.Studies;

/// <summary>Numbers as a person wrote them: the shortest decimals that read back as the same doubles.</summary>
internal static class DecimalDigits
{
    /// <summary>How many places after the point hold all of these numbers.</summary>
    public static int Places(params double[] values) => Math.Max(0, values.Max(value => Split(value).Places));

    /// <summary>The number times 10 to the <paramref name="places"/>, which must make it whole.</summary>
    public static BigInteger Scaled(double value, int places)
    {
        var own = Split(value);
        return own.Digits * BigInteger.Pow(10, places - own.Places);
    }

    private static (BigInteger Digits, int Places) Split(double value)
    {
        string[] mantissaAndExponent = value.ToString(CultureInfo.InvariantCulture).Split('E');
        string[] wholeAndFraction = mantissaAndExponent[0].Split('.');
        int exponent = mantissaAndExponent is [_, var power] ? int.Parse(power, CultureInfo.InvariantCulture) : 0;
        int fractionLength = wholeAndFraction is [_, var fraction] ? fraction.Length : 0;
        var digits = BigInteger.Parse(string.Concat(wholeAndFraction), CultureInfo.InvariantCulture);
        return (digits, fractionLength - exponent);
    }
}
