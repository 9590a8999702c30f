using System.Globalization;

namespace AcidSweep.Formats;

/// <summary>
/// A date under both orders of day and month. They are the same unless it is written like 04/03/2021.
/// </summary>
/// <param name="DayFirst">What it is if the day comes first, or null if it cannot be that.</param>
/// <param name="MonthFirst">The same if the month does.</param>
/// <param name="HasShortYear">Whether it is three short numbers, so that the year might come first too.</param>
internal readonly record struct WrittenDate(DateOnly? DayFirst, DateOnly? MonthFirst, bool HasShortYear = false)
{
    private const int DigitsOfYear = 4;
    private const int DigitsOfShortYear = 2;

    private static readonly string[] FormatsWithNames =
    [
        .. from weekday in (string[])["", "ddd, ", "dddd, "]
        from month in (string[])["MMM", "MMMM"]
        from date in (string[])
            ["d {0} yyyy", "d-{0}-yyyy", "{0} d, yyyy", "{0} d yyyy", "d. {0} yyyy", "yyyy-{0}-d", "d-{0}-yy"]
        select weekday + date.Replace("{0}", month, StringComparison.Ordinal),
    ];

    public static WrittenDate? Parse(ReadOnlySpan<char> text)
    {
        int first = text.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
        {
            return null;
        }

        Span<Range> parts = stackalloc Range[3];
        char separator = text[first];
        bool hasThreeParts = separator is '-' or '/' or '.' && text.Split(parts, separator) == parts.Length;
        if (hasThreeParts && Digits(text[parts[1]]) is { } middle)
        {
            return OfNumbers(text[parts[0]], middle, text[parts[2]]);
        }

        bool isNamed = DateOnly.TryParseExact(
            text,
            FormatsWithNames,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AllowInnerWhite,
            out var date
        );
        return isNamed ? new(date, date) : null;
    }

    /// <summary>The number, if it is nothing but digits.</summary>
    public static int? Digits(ReadOnlySpan<char> text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    private static WrittenDate? OfNumbers(ReadOnlySpan<char> start, int middle, ReadOnlySpan<char> end)
    {
        if (Digits(start) is not { } first || Digits(end) is not { } last)
        {
            return null;
        }

        if (start.Length == DigitsOfYear)
        {
            return DateOf(year: first, month: middle, day: last) is { } date ? new(date, date) : null;
        }

        if (end.Length is not (DigitsOfYear or DigitsOfShortYear))
        {
            return null;
        }

        bool isShort = end.Length == DigitsOfShortYear;
        int year = isShort ? CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(last) : last;
        var written = new WrittenDate(
            DateOf(year, month: middle, day: first),
            DateOf(year, month: first, day: middle),
            isShort
        );
        return written is { DayFirst: null, MonthFirst: null } ? null : written;
    }

    private static DateOnly? DateOf(int year, int month, int day) =>
        year >= 1 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? new(year, month, day)
            : null;
}
