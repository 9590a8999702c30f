using System.Globalization;

namespace AcidSweep.Formats;

/// <summary>
/// An answer need not repeat the parameters, but if it does they must be this point's. A program may round them, so
/// each is held to the digits that it shows, whatever its size.
/// </summary>
internal static class EchoCheck
{
    /// <summary>Fifteen digits, or a parser that is off in the last bits, still make an exact echo.</summary>
    private const double ExactTolerance = 1e-14;

    /// <summary>A program that computes in single precision may print more digits than it has.</summary>
    private const double SingleTolerance = 1.2e-7;

    /// <summary>
    /// R's jsonlite keeps four places. No program rounds more coarsely, so "1" does not stand for 1.4.
    /// </summary>
    private const double CoarsestRounding = 1e-4;

    /// <summary>
    /// Cutting digits off loses less than one unit of the last. A whole unit is the next point of a grid.
    /// </summary>
    private const double UnitsOfLastDigit = 0.999;

    /// <summary>The first parameter whose echo cannot be a rounding of its value, if there is one.</summary>
    public static string? FirstWrong(ProgramAnswer answer, IReadOnlyList<Parameter> parameters, TypedValue[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            string name = parameters[i].Name;
            if (IsInexact(answer, name, values[i]) && !IsRounding(answer, name, values[i].Number))
            {
                return name;
            }
        }

        return null;
    }

    public static bool AllAreExact(ProgramAnswer answer, IReadOnlyList<Parameter> parameters, TypedValue[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (IsInexact(answer, parameters[i].Name, values[i]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Whether text, a flag or a large integer is echoed as the point before had it. Any other difference says nothing:
    /// a program may respell text, or have its own use for the name.
    /// </summary>
    public static bool RepeatsPointBefore(
        ProgramAnswer answer,
        IReadOnlyList<Parameter> parameters,
        TypedValue[] values,
        TypedValue[] before
    )
    {
        for (int i = 0; i < values.Length; i++)
        {
            bool hasChanged = parameters[i].Coding.IsCategorical && values[i] != before[i];
            if (hasChanged && answer.PlainText(parameters[i].Name) == before[i].ToString())
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsInexact(ProgramAnswer answer, string name, TypedValue value) =>
        answer.Number(name) is { } echo && Math.Abs(echo - value.Number) > ExactTolerance * Math.Abs(value.Number);

    private static bool IsRounding(ProgramAnswer answer, string name, double value)
    {
        // Zero shows no digit at all, and would stand for every small value.
        double echo = answer.Number(name)!.Value;
        if (echo == 0)
        {
            return false;
        }

        double error = Math.Abs(echo - value);
        double unit = LastDigit(answer.RawText(name));
        double shown = Math.Max(UnitsOfLastDigit * unit, (unit / 2) + (SingleTolerance * Math.Abs(value)));
        return error <= Math.Min(shown, CoarsestRounding * Math.Max(Math.Abs(value), 1));
    }

    /// <summary>What one unit of a JSON number's last digit is worth. Zeros at its end may only be padding.</summary>
    private static double LastDigit(string number)
    {
        string[] mantissaAndExponent = number.Split('e', 'E');
        double exponent = mantissaAndExponent is [_, var power] ? double.Parse(power, CultureInfo.InvariantCulture) : 0;
        string[] wholeAndFraction = mantissaAndExponent[0].Split('.');
        string fraction = wholeAndFraction is [_, var digits] ? digits : "";

        // "1234600.0" is how Python prints a number that it has rounded to five digits.
        string whole = wholeAndFraction[0];
        int places = fraction is "" or "0" ? whole.TrimEnd('0').Length - whole.Length : fraction.Length;
        return Math.Pow(10, exponent - places);
    }
}
