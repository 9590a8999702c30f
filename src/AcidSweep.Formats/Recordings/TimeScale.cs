using System.Globalization;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>What a recording's times count from, and in which unit.</summary>
/// <param name="origin">The earliest of all its files, or null if they have plain numbers.</param>
/// <param name="keys">What the study says of it.</param>
internal sealed class TimeScale(TimeOrigin? origin, RecordingKeys keys)
{
    /// <summary>How many seconds, or ticks, make one unit.</summary>
    private readonly decimal unit = origin?.Dates is null ? 1 : DateStyle.SecondsIn(keys.Unit);

    /// <summary>A file's trials, which count from its own earliest time, on this scale.</summary>
    public double[][] Shift(FileTrials file)
    {
        if (origin is null || file.Origin is null || file.Origin.Value == origin.Value)
        {
            return file.Trials;
        }

        double shift = FromOrigin(file.Origin.Value);
        return Array.ConvertAll(file.Trials, trial => Array.ConvertAll(trial, time => time + shift));
    }

    /// <summary>The window that the study gives, on this scale.</summary>
    public (double Start, double End) Window()
    {
        // A window that ends before the earliest tick is meant to count from that tick.
        bool isInTicks = origin is { Dates: null } && keys.Window[1].Number >= (double)origin.Value;
        Func<StudyNode, double> read = isInTicks ? OfTicks : OfNumberOrDate;
        return (read(keys.Window[0]), read(keys.Window[1]));
    }

    /// <summary>
    /// What follows a time to say its unit and origin, from a space on; or nothing for plain numbers.
    /// </summary>
    public string Describe()
    {
        if (origin?.Dates is not { } style)
        {
            return origin is null ? "" : Invariant($" ticks after {origin.Value}");
        }

        string name = JsonNamingPolicy.KebabCaseLower.ConvertName($"{keys.Unit ?? TimeUnit.Seconds}");
        string caution = style is { HasDates: true, HasZones: false } ? " (no zone, so no daylight saving)" : "";
        return $" {name} after {style.Describe(origin.Value)}{caution}";
    }

    private double FromOrigin(decimal exact) => (double)((exact - origin!.Value) / unit);

    private double OfTicks(StudyNode end)
    {
        bool isTick = Math.Abs(end.Number) < TimeCells.LargestTick && end.Kind == JsonValueKind.Number;
        return isTick
            ? FromOrigin(decimal.Parse(end.Literal, NumberStyles.Float, CultureInfo.InvariantCulture))
            : end.Number - (double)origin!.Value;
    }

    /// <summary>As an expression, 2021-03-04 would be 2014.</summary>
    private double OfNumberOrDate(StudyNode end)
    {
        if (MomentIn(end) is not { } moment)
        {
            // A duration counts from 0:00:00, but these times from the earliest.
            return origin is { Dates.HasDates: false, Value: not 0 }
                ? throw end.Error("the file has times like 0:15:07, so write the window like that too, in quotes")
                : end.Number;
        }

        bool hasPlainOrder = keys.Dates is not null || moment.Date?.DayFirst == moment.Date?.MonthFirst;
        if (hasPlainOrder && origin?.Dates?.SecondsOf(moment) is { } seconds)
        {
            return FromOrigin(seconds);
        }

        throw end.Error(
            hasPlainOrder
                ? $"'{end.Text}' must be like the times in the file, with a date and a zone only if they have them"
                : $"the order of day and month in '{end.Text}' is ambiguous; write the year first, or add \"dates\""
        );
    }

    private Moment? MomentIn(StudyNode end)
    {
        if (end.Kind != JsonValueKind.String)
        {
            return null;
        }

        return Moment.Parse(end.Text) ?? (origin?.Dates is null ? null : Moment.ParseDigits(end.Text));
    }
}
