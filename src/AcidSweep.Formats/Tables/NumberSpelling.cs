using System.Globalization;

namespace AcidSweep.Formats;

/// <summary>A number as a person or a spreadsheet wrote it, such as 0.5, −1,25E-3 or 1 234,5.</summary>
/// <param name="Value">Its value; if it is doubtful, with its separator read as the decimal mark.</param>
/// <param name="Mark">The decimal mark that it shows or implies, or zero if it tells nothing of that.</param>
/// <param name="IsDoubtful">Whether its one separator might group thousands instead, as in 1,234.</param>
internal readonly record struct NumberSpelling(double Value, char Mark, bool IsDoubtful)
{
    /// <summary>Room for the 309 digits of the largest double, and a bound on the buffer on the stack.</summary>
    private const int LongestNumber = 400;

    /// <summary>The digits in a group of thousands.</summary>
    private const int GroupSize = 3;

    /// <summary>The typographic minus, which comes with numbers that were copied from a document.</summary>
    private const char MinusSign = '\u2212';

    /// <summary>The finite number in a cell, or null if it holds anything else.</summary>
    public static NumberSpelling? Parse(ReadOnlySpan<char> cell)
    {
        if (cell.Length is 0 or > LongestNumber || !(char.IsAsciiDigit(cell[^1]) || cell[^1] == '.'))
        {
            return null;
        }

        int signLength = cell[0] is '-' or '+' or MinusSign ? 1 : 0;
        int exponentAt = cell.IndexOfAny('e', 'E');
        bool hasExponent = exponentAt >= 0;
        var mantissa = hasExponent ? cell[signLength..exponentAt] : cell[signLength..];
        var (mark, wholeLength) = FindDecimalMark(mantissa);
        var whole = mantissa[..wholeLength];
        bool isGrouped = whole.ContainsAnyExceptInRange('0', '9');
        if (isGrouped && !IsGroupedInThousands(whole))
        {
            return null;
        }

        bool isPlain = !isGrouped && !cell.ContainsAny(',', MinusSign);
        double? parsed = isPlain ? ParsePlain(cell) : ParseRespelled(cell, signLength, signLength + wholeLength);
        if (parsed is not { } value)
        {
            return null;
        }

        bool isDoubtful = !isGrouped && !hasExponent && CouldBeTwoGroups(mantissa, wholeLength);
        return new NumberSpelling(value, mark, isDoubtful);
    }

    /// <summary>A cell that is a number below 10²⁸, with all of its digits, given the file's decimal mark.</summary>
    public static decimal ParseExactly(ReadOnlySpan<char> cell, char mark)
    {
        Span<char> plain = stackalloc char[cell.Length];
        int length = 0;
        foreach (char character in cell)
        {
            if (character == mark || !IsGroupSeparator(character))
            {
                plain[length] = character == mark ? '.' : (character == MinusSign ? '-' : character);
                length++;
            }
        }

        return decimal.Parse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// The decimal mark, and the length of what comes before it. It is the last point or comma, unless that is
    /// repeated: 1.234.567 is a whole number, and implies that the mark is a comma.
    /// </summary>
    private static (char Mark, int WholeLength) FindDecimalMark(ReadOnlySpan<char> mantissa)
    {
        int last = mantissa.LastIndexOfAny('.', ',');
        if (last < 0)
        {
            return ('\0', mantissa.Length);
        }

        char separator = mantissa[last];
        if (mantissa.Count(separator) > 1)
        {
            return (separator == '.' ? ',' : '.', mantissa.Length);
        }

        return (separator, last);
    }

    /// <summary>Whether digits stand in threes, with one kind of separator and no leading zero.</summary>
    private static bool IsGroupedInThousands(ReadOnlySpan<char> whole)
    {
        char separator = whole[whole.IndexOfAnyExceptInRange('0', '9')];
        if (!IsGroupSeparator(separator) || whole[0] is < '1' or > '9')
        {
            return false;
        }

        for (int i = 0; i < whole.Length; i++)
        {
            bool isBetweenGroups = (whole.Length - i) % (GroupSize + 1) == 0;
            bool fits = isBetweenGroups ? whole[i] == separator : char.IsAsciiDigit(whole[i]);
            if (!fits)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The last three are the typographic apostrophe, and the no-break space in two widths.</summary>
    private static bool IsGroupSeparator(char c) => c is '.' or ',' or ' ' or '\'' or '\u2019' or '\u00A0' or '\u202F';

    private static bool CouldBeTwoGroups(ReadOnlySpan<char> mantissa, int wholeLength)
    {
        int fractionLength = mantissa.Length - wholeLength - 1;
        return wholeLength is >= 1 and <= GroupSize && fractionLength == GroupSize && mantissa[0] != '0';
    }

    /// <summary>Drops the separators of groups, and writes the decimal mark and the minus plainly.</summary>
    private static double? ParseRespelled(ReadOnlySpan<char> cell, int wholeStart, int wholeEnd)
    {
        Span<char> plain = stackalloc char[cell.Length];
        int length = 0;
        for (int i = 0; i < cell.Length; i++)
        {
            bool separatesGroups = i >= wholeStart && i < wholeEnd && !char.IsAsciiDigit(cell[i]);
            if (!separatesGroups)
            {
                plain[length] = cell[i] switch
                {
                    ',' => '.',
                    MinusSign => '-',
                    _ => cell[i],
                };
                length++;
            }
        }

        return ParsePlain(plain[..length]);
    }

    /// <summary>The runtime's parser also checks all that has not been checked here, such as the exponent.</summary>
    private static double? ParsePlain(ReadOnlySpan<char> text)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }
}
