using System.Globalization;
using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>A number as a program prints it. Nothing else is guessed at, be it a unit or a decimal comma.</summary>
internal static partial class PrintedNumber
{
    /// <summary>What a program writes to colour its text in a terminal.</summary>
    public const string ColourCode = @"\e\[[0-9;]*m";

    /// <summary>The finite number that a text is, or null.</summary>
    public static double? Parse(string text)
    {
        var match = Syntax().Match(Colours().Replace(text, "").Trim());
        if (!match.Success)
        {
            return null;
        }

        string exponent = match.Groups["exponent"].Success ? match.Groups["exponent"].Value : "0";
        double value = double.Parse($"{match.Groups["mantissa"]}e{exponent}", CultureInfo.InvariantCulture);
        return double.IsFinite(value) ? value : null;
    }

    [GeneratedRegex(ColourCode)]
    private static partial Regex Colours();

    /// <summary>Fortran writes D for E, and drops the letter before an exponent of three digits.</summary>
    [GeneratedRegex(
        @"^(?<mantissa>[+-]?(?>[0-9]+\.?[0-9]*|\.[0-9]+))"
            + @"([eEdD](?<exponent>[+-]?[0-9]+)|(?<=\.[0-9]+)(?<exponent>[+-][0-9]{3}))?\z"
    )]
    private static partial Regex Syntax();
}
