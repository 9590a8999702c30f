using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>
/// The format after a placeholder's colon: the common part of Python's, [align][sign][0][width][.precision][type]. The
/// runtime's own formats write exponents and ties differently from C, Fortran and Python, so the digits are made here.
/// </summary>
/// <param name="Align">&lt;, &gt; or nothing.</param>
/// <param name="Sign">What stands before a number that is not negative.</param>
/// <param name="PadsWithZeros">Whether zeros after the sign make up the width.</param>
/// <param name="Width">The least number of characters.</param>
/// <param name="Precision">The places after the point, or for g the digits.</param>
/// <param name="Type">One of d, e, f, g and s, or their capitals; or nothing.</param>
internal sealed partial record FieldFormat(
    string Align,
    string Sign,
    bool PadsWithZeros,
    int Width,
    int? Precision,
    string Type
)
{
    private const int DefaultPrecision = 6;

    /// <summary>Below this power of ten, g writes an exponent.</summary>
    private const int LeastPlainExponent = -4;

    /// <summary>With so many places every double is written exactly.</summary>
    private const string AllDigits = "e767";

    public bool NeedsNumber => Type is not ("" or "s") || Sign.Length > 0 || PadsWithZeros;

    /// <summary>The format, or null if it is none.</summary>
    public static FieldFormat? Parse(string text)
    {
        var groups = Syntax().Match(text).Groups;
        int? precision = NumberIn(groups["precision"]);
        string type = groups["type"].Value;

        // Python gives these two forms meanings that few would expect.
        bool hasStrayPrecision = precision is not null && type is "" or "d" or "s";
        bool alignsZeros = groups["align"].Success && groups["zero"].Success;
        if (!groups[0].Success || hasStrayPrecision || alignsZeros)
        {
            return null;
        }

        int width = NumberIn(groups["width"]) ?? 0;
        return new(groups["align"].Value, groups["sign"].Value, groups["zero"].Success, width, precision, type);

        static int? NumberIn(Group group) =>
            group.Success ? int.Parse(group.Value, CultureInfo.InvariantCulture) : null;
    }

    /// <summary>The value in this format, or null if that is for integers and the value is none.</summary>
    public string? Apply(TypedValue value)
    {
        if (!NeedsNumber)
        {
            bool isText = value.Type is ColumnType.Text or ColumnType.Flag;
            return Pad($"{value}", isText);
        }

        if (Unsigned(value) is not { } digits)
        {
            return null;
        }

        string sign = value.Number < 0 ? "-" : Sign;
        return Pad(
            sign + (PadsWithZeros ? digits.PadLeft(Math.Max(Width - sign.Length, 0), '0') : digits),
            isText: false
        );
    }

    /// <summary>The size of a value as digits · 10^exponent, exactly.</summary>
    private static (BigInteger Digits, int Exponent) Exactly(TypedValue value)
    {
        if (value.Type == ColumnType.Integer)
        {
            return (BigInteger.Abs(value.Integer), 0);
        }

        string[] parts = Math.Abs(value.Number).ToString(AllDigits, CultureInfo.InvariantCulture).Split('.', 'e');
        var digits = BigInteger.Parse(parts[0] + parts[1], CultureInfo.InvariantCulture);
        return (digits, int.Parse(parts[2], CultureInfo.InvariantCulture) - parts[1].Length);
    }

    /// <summary>
    /// The digits of the size, rounded to so many places after the point. A tie goes to the even one.
    /// </summary>
    private static string Rounded(TypedValue value, int places)
    {
        var (digits, exponent) = Exactly(value);
        int shift = exponent + places;
        var unit = BigInteger.Pow(10, Math.Max(-shift, 0));
        var (whole, rest) = BigInteger.DivRem(digits * BigInteger.Pow(10, Math.Max(shift, 0)), unit);
        bool roundsUp = 2 * rest > unit || (2 * rest == unit && !whole.IsEven);
        return Invariant($"{whole + (roundsUp ? 1 : 0)}");
    }

    /// <summary>The power of ten of the first digit, once the value is rounded to so many more.</summary>
    private static int ExponentOf(TypedValue value, int furtherDigits)
    {
        var (digits, exponent) = Exactly(value);
        int first = digits.IsZero ? 0 : exponent + Invariant($"{digits}").Length - 1;
        bool carries = Rounded(value, furtherDigits - first).Length > furtherDigits + 1;
        return carries ? first + 1 : first;
    }

    private static string WithPoint(string digits, int places) =>
        places == 0 ? digits : digits.PadLeft(places + 1, '0').Insert(Math.Max(digits.Length - places, 1), ".");

    private static string Fixed(TypedValue value, int places) => WithPoint(Rounded(value, places), places);

    private static string Scientific(TypedValue value, int places)
    {
        int exponent = ExponentOf(value, places);
        return Invariant($"{WithPoint(Rounded(value, places - exponent), places)}e{exponent:+00;-00}");
    }

    private static string General(TypedValue value, int significant)
    {
        int exponent = ExponentOf(value, significant - 1);
        bool isPlain = exponent >= LeastPlainExponent && exponent < significant;
        string[] parts = (
            isPlain ? Fixed(value, significant - 1 - exponent) : Scientific(value, significant - 1)
        ).Split('e');
        parts[0] = parts[0].Contains('.', StringComparison.Ordinal) ? parts[0].TrimEnd('0').TrimEnd('.') : parts[0];
        return string.Join('e', parts);
    }

    [GeneratedRegex(
        @"^(?<align>[<>])?(?<sign>[+ ])?(?<zero>0)?(?<width>[0-9]{1,3})?"
            + @"(\.(?<precision>[0-9]{1,2}))?(?<type>[deEfFgGs])?\z"
    )]
    private static partial Regex Syntax();

    private string? Unsigned(TypedValue value)
    {
        int precision = Precision ?? DefaultPrecision;
        string? digits = Type switch
        {
            "d" => double.IsInteger(value.Number) ? Fixed(value, places: 0) : null,
            "f" or "F" => Fixed(value, precision),
            "e" or "E" => Scientific(value, precision),
            "g" or "G" => General(value, Math.Max(precision, 1)),
            _ => $"{value}".TrimStart('-'),
        };
        return Type is "E" or "G" ? digits!.ToUpperInvariant() : digits;
    }

    private string Pad(string text, bool isText) =>
        Align == "<" || (Align == "" && isText) ? text.PadRight(Width) : text.PadLeft(Width);
}
