using System.Globalization;

namespace AcidSweep.Formats;

/// <summary>A number as a person or a spreadsheet wrote it.</summary>
/// <param name="Value">Its value; if it is doubtful, with its separator read as the decimal mark.</param>
/// <param name="Mark">The decimal mark that it shows or implies, or zero.</param>
/// <param name="Doubtful">Whether its one separator might group thousands instead, as in 1,234.</param>
internal readonly record struct NumberSpelling(double Value, char Mark, bool Doubtful)
{
    public static NumberSpelling? Parse(ReadOnlySpan<char> cell)
    {
        if (cell.Length is 0 or > 400 || !(char.IsAsciiDigit(cell[^1]) || cell[^1] is '.'))
        {
            return null;
        }

        int exponent = cell.IndexOfAny('e', 'E'),
            start = cell[0] is '-' or '+' or '\u2212' ? 1 : 0;
        var digits = cell[start..(exponent < start ? cell.Length : exponent)];
        int last = digits.LastIndexOfAny('.', ',');
        char mark = last < 0 ? '\0' : digits[last];
        if (last >= 0 && digits.Count(mark) > 1)
        {
            (mark, last) = (mark == '.' ? ',' : '.', -1);
        }

        var whole = last < 0 ? digits : digits[..last];
        bool grouped = whole.ContainsAnyExceptInRange('0', '9');
        if (grouped && !IsGrouped(whole))
        {
            return null;
        }

        Span<char> plain = stackalloc char[cell.Length];
        int length = 0;
        for (int i = 0; i < cell.Length; i++)
        {
            if (i < start || i >= start + whole.Length || char.IsAsciiDigit(cell[i]))
            {
                plain[length++] =
                    last >= 0 && i == start + last ? '.'
                    : cell[i] == '\u2212' ? '-'
                    : cell[i];
            }
        }

        bool doubtful =
            !grouped && exponent < 0 && last is >= 1 and <= 3 && digits.Length == last + 4 && digits[0] != '0';
        return
            double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? new(value, mark, doubtful)
            : null;
    }

    /// <summary>Whether digits stand in threes, with one kind of separator.</summary>
    private static bool IsGrouped(ReadOnlySpan<char> whole)
    {
        char separator = whole[whole.IndexOfAnyExceptInRange('0', '9')];
        bool fits =
            separator is '.' or ',' or ' ' or '\'' or '\u2019' or '\u00A0' or '\u202F' && whole[0] is >= '1' and <= '9';
        for (int i = 0; i < whole.Length; i++)
        {
            fits &= (whole.Length - i) % 4 == 0 ? whole[i] == separator : char.IsAsciiDigit(whole[i]);
        }

        return fits;
    }
}
