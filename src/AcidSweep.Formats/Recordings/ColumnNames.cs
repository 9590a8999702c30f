using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>What the header of a recording's column says of it.</summary>
internal static partial class ColumnNames
{
    /// <summary>The <see cref="TimeRank"/> of a name that says nothing of time.</summary>
    public const int NoTime = 3;

    private static readonly HashSet<string> PlainTimes = SetOf("TIME TIMES T");
    private static readonly HashSet<string> Dates = SetOf("DATE DATES DAY DATUM FECHA");
    private static readonly HashSet<string> OtherTimes = SetOf(
        "TIMESTAMP TIMESTAMPS DATETIME DATETIMES DATE DATES ONSET ONSETS "
            + "ZEIT UHRZEIT DATUM TEMPS HEURE TIEMPO HORA FECHA"
    );

    /// <summary>What may stand before those. A reaction time or a rise time is no time of occurrence.</summary>
    private static readonly HashSet<string> Occurrences = SetOf("SPIKE EVENT ARRIVAL ORIGIN PHOTON DETECTION ONSET");
    private static readonly HashSet<string> ClockEndings = SetOf(
        "MS MSEC MILLIS MILLISECOND MILLISECONDS US USEC MICROSECOND MICROSECONDS NS NSEC NANOSECOND NANOSECONDS "
            + "TZ ZONE TIMEZONE UTCOFFSET"
    );

    private static readonly HashSet<string> Groups = SetOf("TRIAL SWEEP RUN SESSION UNIT CHANNEL NEURON CLUSTER CELL");
    private static readonly HashSet<string> Numberings = SetOf("ID INDEX IDX ROW ROWNAMES NO NR NUM NUMBER BIN I");
    private static readonly HashSet<string> Counts = SetOf("COUNT COUNTS N SPIKES EVENTS PHOTONS CASES ANZAHL");
    private static readonly HashSet<string> Intervals = SetOf("INTERVAL INTERVALS ISI ISIS IEI GAP GAPS WAITING DT");

    /// <summary>
    /// How plainly it names times of occurrence: 0 for "time", 1 with a unit, and 2 for another usual name.
    /// </summary>
    public static int TimeRank(string header)
    {
        string[] words = WordsOf(header);
        if (PlainTimes.Contains(TableRules.LooseSpelling(header)))
        {
            return 0;
        }

        // T (K) is a temperature.
        if (words is ["T"] && UnitText.Split(header) is var (_, unit) && !UnitText.IsUnitOfTime(unit))
        {
            return NoTime;
        }

        if (words is [var only] && PlainTimes.Contains(only))
        {
            return 1;
        }

        string joined = string.Concat(words);
        string? occurrence = Occurrences.FirstOrDefault(word => joined.StartsWith(word, StringComparison.Ordinal));
        string rest = joined[(occurrence?.Length ?? 0)..];
        return OtherTimes.Contains(joined) || OtherTimes.Contains(rest) || rest is "TIME" or "TIMES" ? 2 : NoTime;
    }

    public static bool IsOfDates(string header) => WordsOf(header).Any(Dates.Contains);

    public static bool IsOfHours(string header) => WordsOf(header) is ["HOUR" or "HR" or "STUNDE"];

    /// <summary>Whether it names what may follow a time of day: a fraction of its second, or its zone.</summary>
    public static bool IsOfClockEndings(string header) => ClockEndings.Contains(TableRules.LooseSpelling(header));

    public static bool IsOfIntervals(string header) => WordsOf(header).Any(Intervals.Contains);

    /// <summary>Whether it divides the rows among trials or sources.</summary>
    public static bool IsOfGroups(string header) =>
        WordsOf(header) is [var first, .. var rest] && Groups.Contains(first) && rest.All(Numberings.Contains);

    /// <summary>Whether it numbers rows or things.</summary>
    public static bool IsOfIds(string header) =>
        header == "#" || IsOfGroups(header) || (WordsOf(header) is [.., var last] && Numberings.Contains(last));

    public static bool IsOfCounts(string header) => WordsOf(header) is [.., var last] && Counts.Contains(last);

    /// <summary>The position of the column that a study names, by its header or its number from 1.</summary>
    /// <exception cref="InputException">There is no such column, or there are several.</exception>
    public static int Find(string[] headers, string wanted, Func<string, InputException> error)
    {
        int[] found = Matching(headers, wanted);
        if (found.Length == 0 && WrittenDate.Digits(wanted) is >= 1 and var number && number <= headers.Length)
        {
            return number - 1;
        }

        string problem = found.Length == 0 ? "there is no column" : "there are several columns";
        return found is [var position]
            ? position
            : throw error($"{problem} '{Spelling.Shorten(wanted)}'; {Listed(headers)}");
    }

    /// <summary>The columns with a header as it is; or else in another case or spacing; or else with a unit.</summary>
    public static int[] Matching(string[] headers, string wanted)
    {
        string loose = TableRules.LooseSpelling(wanted);
        Func<string, bool>[] tests =
        [
            header => header == wanted,
            header => TableRules.LooseSpelling(header) == loose,
            header => UnitText.Split(header) is var (name, _) && TableRules.LooseSpelling(name) == loose,
        ];
        var matches = tests.Select(test => Enumerable.Range(0, headers.Length).Where(i => test(headers[i])).ToArray());
        return matches.FirstOrDefault(found => found.Length > 0, []);
    }

    /// <summary>As in "the column 'time'" or "column 2".</summary>
    public static string Describe(string[] headers, int column) =>
        headers[column].Length > 0
            ? $"the column '{Spelling.Shorten(headers[column])}'"
            : Invariant($"column {column + 1}");

    public static string Listed(string[] headers)
    {
        const int LongestList = 400;
        var names = headers.Select(
            (header, i) => header.Length > 0 ? $"'{header}'" : Invariant($"{i + 1} (no header)")
        );
        return $"its columns are {Spelling.Shorten(string.Join(", ", names), LongestList)}";
    }

    /// <summary>Its words in capitals, without a unit.</summary>
    private static string[] WordsOf(string header)
    {
        string name = UnitText.Split(header)?.Name ?? header;
        string[] words = [.. Word().Matches(name).Select(word => word.Value.ToUpperInvariant())];
        return words is [_, .., var last] && UnitText.IsUnitOfTime(last) ? words[..^1] : words;
    }

    private static HashSet<string> SetOf(string words) => [.. words.Split(' ')];

    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{Lo}+|[0-9]+")]
    private static partial Regex Word();
}
