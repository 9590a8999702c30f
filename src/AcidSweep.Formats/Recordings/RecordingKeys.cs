namespace AcidSweep.Formats;

internal enum RecordingLayout
{
    Columns,
    Rows,
}

/// <summary>Each member's value is its length in microseconds.</summary>
internal enum TimeUnit : long
{
    Microseconds = 1,
    Milliseconds = 1000,
    Seconds = 1000 * Milliseconds,
    Minutes = 60 * Seconds,
    Hours = 60 * Minutes,
    Days = 24 * Hours,
    Weeks = 7 * Days,
    Years = (365 * Days) + (6 * Hours),
}

internal enum DateOrder
{
    DayFirst,
    MonthFirst,
}

/// <summary>What a study file says of a recording: its files, and what only their owner can know.</summary>
internal sealed class RecordingKeys
{
    [Key("file", "The file; or a list of files, one trial each.", Required = true)]
    public IReadOnlyList<string> Files { get; init; } = [];

    [Key("column", "The column of times: a header, or a number from 1.")]
    public StudyNode? Column { get; init; }

    [Key("where", "Keeps the rows that have this value, or one of these, in each named column.", MayBeEmpty = true)]
    public IDictionary<string, IReadOnlyList<StudyNode>> Where { get; } =
        new OrderedDictionary<string, IReadOnlyList<StudyNode>>();

    [Key("trial", "The column that says which trial a row belongs to.")]
    public StudyNode? Trial { get; init; }

    [Key("layout", "With rows, each line has the times of one trial.")]
    public RecordingLayout Layout { get; init; }

    [Key("intervals", "Whether the numbers are the waits from each time to the next.")]
    public bool Intervals { get; init; }

    [Key("sort", "Whether times that are out of order are sorted, instead of refused.")]
    public bool Sort { get; init; }

    [Key("unit", "What date-times are counted in, from the earliest. The default is seconds.")]
    public TimeUnit? Unit { get; init; }

    [Key("dates", "The order in a date such as 04/03/2021, if the file does not show it.")]
    public DateOrder? Dates { get; init; }

    [Key("window", "The start and the end of the time for which each trial was watched.", AlwaysList = true)]
    public IReadOnlyList<StudyNode> Window { get; init; } = [];

    [Key(FileHints.SheetKey, FileHints.SheetDescription)]
    public string? Sheet { get; init; }

    [Key(FileHints.EncodingKey, FileHints.EncodingDescription)]
    public string? Encoding { get; init; }

    /// <summary>The headers, or numbers, of the columns that it names.</summary>
    public IEnumerable<string> NamedColumns =>
        new[] { Column?.Literal, Trial?.Literal }.OfType<string>().Concat(Where.Keys);

    /// <summary>Refuses keys that contradict each other.</summary>
    public void Check(StudyNode node)
    {
        if (Layout == RecordingLayout.Rows && NamedColumns.Any())
        {
            throw node.Error("with \"layout\": \"rows\" there are no columns for 'column', 'where' or 'trial'");
        }

        if (Intervals && Sort)
        {
            throw node["sort"]!.Error("intervals cannot be sorted, since their order is the data");
        }

        if (Window.Count is not (0 or 2))
        {
            throw node["window"]!.Error("'window' must be a start and an end, as in [0, 100]");
        }
    }
}
