using System.Buffers;
using System.Globalization;

namespace AcidSweep.Formats;

/// <summary>
/// A date, a time of day or both, as a cell has them. The runtime's parser would guess the order of day and month, fill
/// in today's date and this machine's zone, and drop nanoseconds.
/// </summary>
/// <param name="Date">The date, if it has one.</param>
/// <param name="Clock">The seconds since midnight, if it has a time of day.</param>
/// <param name="Zone">How many seconds its zone is ahead of UTC, if it names one.</param>
internal readonly record struct Moment(WrittenDate? Date, decimal? Clock, int? Zone)
{
    public const int SecondsPerDay = 24 * SecondsPerHour;
    private const int SecondsPerHour = 3600;
    private const int SecondsPerMinute = 60;
    private const int MinutesPerHour = 60;
    private const int LongestText = 64;
    private const int FarthestZoneInHours = 14;

    private static readonly SearchValues<char> ClockCharacters = SearchValues.Create("0123456789:.,");

    /// <summary>Whether it is like 10:15, which by itself may be hours and minutes, or minutes and seconds.</summary>
    public bool HasOneColon { get; private init; }

    /// <summary>Whether it is a date alone. Spreadsheets and pandas write one with the time 00:00:00.</summary>
    public bool IsDate => this is { Date: not null, Clock: null or 0, Zone: null };

    /// <summary>As ISO 8601 has it, without a zone.</summary>
    public static string Write(DateTime moment) => Invariant($"{moment:yyyy-MM-dd'T'HH:mm:ss.FFFFFFF}");

    /// <summary>What a cell says, or null if it is no date or time.</summary>
    public static Moment? Parse(ReadOnlySpan<char> cell)
    {
        if (cell.Length > LongestText || !cell.ContainsAnyInRange('0', '9'))
        {
            return null;
        }

        int colon = cell.IndexOf(':');
        if (colon < 0)
        {
            return WrittenDate.Parse(cell) is { } day ? new(day, Clock: null, Zone: null) : null;
        }

        int clockStart = cell[..colon].LastIndexOfAnyExceptInRange('0', '9') + 1;
        var prefix = cell[..clockStart].TrimEnd(" Tt,_");
        if (ParseDays(prefix) is { } days)
        {
            var rest = ParseTimeOfDay(cell[clockStart..]);
            return rest is { } last ? last with { Clock = last.Clock + (days * SecondsPerDay) } : null;
        }

        var date = WrittenDate.Parse(prefix);
        var moment = date is null && clockStart > 0 ? null : ParseTimeOfDay(cell[clockStart..]);

        // Without a date it may be a duration, of any number of hours.
        bool isPastMidnight = date is not null && moment?.Clock >= SecondsPerDay + 1;
        return moment is { } time && !isPastMidnight ? time with { Date = date } : null;
    }

    /// <summary>The same for digits alone, as in 20210304 or 20210304101507.</summary>
    public static Moment? ParseDigits(ReadOnlySpan<char> cell)
    {
        const int FirstYear = 1700;
        const int LastYear = 2199;
        string[] formats = ["yyyyMMdd", "yyyyMMddHHmmss"];
        bool isValid = DateTime.TryParseExact(
            cell,
            formats,
            CultureInfo.InvariantCulture,
            DateTimeStyles.None,
            out var moment
        );
        return isValid && moment.Year is >= FirstYear and <= LastYear ? Parse(Write(moment)) : null;
    }

    /// <summary>Python and pandas write a duration like "2 days 10:15:07".</summary>
    private static decimal? ParseDays(ReadOnlySpan<char> text) =>
        text.TrimEnd('s') is [.. var count, ' ', 'd', 'a', 'y'] ? Digits(count) : null;

    private static Moment? ParseTimeOfDay(ReadOnlySpan<char> text)
    {
        int length = text.IndexOfAnyExcept(ClockCharacters) is >= 0 and var end ? end : text.Length;
        decimal? clock = ParseClock(text[..length]);
        var rest = text[length..].TrimStart();
        if (rest is ['A' or 'a' or 'P' or 'p', 'M' or 'm', ..])
        {
            clock = OnFullDial(clock, isAfternoon: rest[0] is 'P' or 'p');
            rest = rest[2..].TrimStart();
        }

        int? zone = rest.IsEmpty ? null : ParseZone(rest);
        return clock is null || (zone is null && !rest.IsEmpty)
            ? null
            : new(Date: null, clock, zone) { HasOneColon = text[..length].Count(':') == 1 };
    }

    private static decimal? ParseClock(ReadOnlySpan<char> text)
    {
        Span<Range> parts = stackalloc Range[3];
        bool hasSeconds = text.Split(parts, ':') == parts.Length;
        decimal? hours = Digits(text[parts[0]]);
        int? minutes = Digits(text[parts[1]]);
        decimal? seconds = hasSeconds ? ParseSeconds(text[parts[2]]) : 0;

        // A leap second is the sixtieth.
        bool isValid = minutes < MinutesPerHour && seconds < SecondsPerMinute + 1;
        return isValid ? (hours * SecondsPerHour) + (minutes * SecondsPerMinute) + seconds : null;
    }

    /// <summary>They may have a decimal comma.</summary>
    private static decimal? ParseSeconds(ReadOnlySpan<char> text)
    {
        Span<char> pointed = stackalloc char[text.Length];
        text.Replace(pointed, ',', '.');
        return decimal.TryParse(pointed, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var seconds)
            ? seconds
            : null;
    }

    /// <summary>Twelve o'clock begins each half of a day.</summary>
    private static decimal? OnFullDial(decimal? clock, bool isAfternoon)
    {
        const int HalfDay = SecondsPerDay / 2;
        return clock < HalfDay + SecondsPerHour ? (clock % HalfDay) + (isAfternoon ? HalfDay : 0) : null;
    }

    /// <summary>Z, UTC or GMT, or an offset from that. Other letters, such as IST, stand for several zones.</summary>
    private static int? ParseZone(ReadOnlySpan<char> text)
    {
        bool isNamed =
            text.StartsWith("UTC", StringComparison.OrdinalIgnoreCase)
            || text.StartsWith("GMT", StringComparison.OrdinalIgnoreCase);
        text = isNamed ? text[3..].TrimStart() : text;
        if (text is [] or ['Z' or 'z'])
        {
            return 0;
        }

        if (text[0] is not ('+' or '-' or '−'))
        {
            return null;
        }

        var offset = text[1..];
        bool hasMinutes = offset.Length > 2;
        int? hours = Digits(hasMinutes ? offset[..^2].TrimEnd(':') : offset);
        int? minutes = hasMinutes ? Digits(offset[^2..]) : 0;
        return hours <= FarthestZoneInHours && minutes < MinutesPerHour
            ? (text[0] == '+' ? 1 : -1) * ((hours * SecondsPerHour) + (minutes * SecondsPerMinute))
            : null;
    }

    private static int? Digits(ReadOnlySpan<char> text) => WrittenDate.Digits(text);
}
