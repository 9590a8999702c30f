using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>What one file holds of a recording.</summary>
/// <param name="Labels">What it calls its trials. It is null if it is not divided into any.</param>
/// <param name="Trials">The times of each, in order.</param>
/// <param name="Origin">What they count from, if that is not 0.</param>
/// <param name="Source">Where in it they stand, in words.</param>
internal sealed record FileTrials(string[]? Labels, double[][] Trials, TimeOrigin? Origin, string Source);

/// <summary>
/// Reads one file of a recording: it finds the table, the rows and the column, and puts the times in order.
/// </summary>
internal sealed partial class RecordingFile
{
    private readonly UserFile file;
    private readonly RecordingKeys keys;
    private readonly StudyNode node;
    private readonly Action<string> note;
    private readonly ICellTable table;

    /// <summary>The file's name as the study has it, without a sheet.</summary>
    private readonly string path;

    public RecordingFile(UserFile given, RecordingKeys keys, StudyNode node, Action<string> note)
    {
        this.keys = keys;
        this.node = node;
        this.note = note;
        path = given.Name;
        file = given.IsParquet ? given : given.AsText(new(keys.Sheet, keys.Encoding), note);
        table = OpenTable();
    }

    private bool HasTrialLines => keys.Layout == RecordingLayout.Rows;

    public FileTrials Read()
    {
        var selection = SelectRows();
        var all = ColumnSample.Take(table);
        ColumnSample[] free = Array.FindAll(all, column => !selection.Uses(column.Position));
        var chosen = ChooseTimes(all, free);
        ColumnSample[] unused = [.. free.Where(column => column != chosen.Main && column != chosen.Dates)];
        string naming = TimeColumns.KeysFor(node.Key, path, chosen.Main);
        var checks = new TimeColumnChecks(table, file.Name, keys, chosen, unused, naming);
        checks.RefuseBins(selection);
        checks.NoteEvenSpacing(Note);
        checks.CheckTimesAreWhole(Note);

        var times = ReadTimes(chosen, unused, selection);
        var groups = Array.Find(unused, column => ColumnNames.IsOfGroups(column.Name) && column.Varies);
        var order = new TimeOrder(times, selection, keys, PlaceOfTime, groups?.Name);
        double[][] trials = order.Trials(Note);
        NoteSelection(selection, groups);
        string[]? labels = selection.TrialColumn is null ? null : CheckedLabels(selection);
        return new(labels, trials, times.Origin, Describe(chosen));

        string PlaceOfTime(int row) => table.PlaceOf(row, chosen.Main.Position);
    }

    /// <summary>A quote begins a cell, if it means anything. Elsewhere it may stand for inches or seconds.</summary>
    private static bool HasQuotedCells(UserFile file)
    {
        if (!file.Bytes.Contains((byte)'"'))
        {
            return false;
        }

        using var text = file.Open();
        while (text.ReadLine() is { } line)
        {
            if (StartOfQuotedCell().IsMatch(line))
            {
                return true;
            }
        }

        return false;
    }

    [GeneratedRegex("""(^|[\s,;|])["]""")]
    private static partial Regex StartOfQuotedCell();

    private ICellTable OpenTable()
    {
        if (file.IsParquet)
        {
            return HasTrialLines
                ? throw new InputException($"{path}: a Parquet file has columns, and no layout 'rows'")
                : ParquetTable.ReadCells(file);
        }

        if (HasTrialLines)
        {
            return new TrialLines(file, note);
        }

        var layout = new RecordingLayoutFinder(file, keys).Find(note);
        return new RowScanner(file, layout)
        {
            IsLenient = true,
            IgnoresQuotes = layout.Separator == DelimitedText.NoSeparator || !HasQuotedCells(file),
        };
    }

    private RowSelection SelectRows()
    {
        var where = keys.Where.Select(condition => (Find(condition.Key, condition.Value[0]), condition.Value));
        int? trialColumn = keys.Trial is { } trial ? Find(trial.Literal, trial) : null;
        return new(table, where, HasTrialLines ? TrialLines.TrialColumn : trialColumn, file.Name);
    }

    private ReadTimes ReadTimes(TimeColumns chosen, ColumnSample[] unused, RowSelection selection)
    {
        var cells = new TimeCells(table, selection, keys);
        var otherNumbers = unused.Where(column => column.Sort == CellSort.Number).Select(column => column.Numbers);
        var times = chosen.Main.HasMoments
            ? cells.ReadMoments(chosen, file.IsSheet)
            : cells.ReadNumbers(chosen.Main.Position, [.. otherNumbers], file.IsSheet);
        if (table is RowScanner scanner)
        {
            scanner.RefuseRowOfTotals();
            scanner.NoteRowOfManyLines(note);
        }

        return times;
    }

    private void Note(string text) => note($"{file.Name}: {text}");

    private int Find(string wanted, StudyNode place) =>
        ColumnNames.Find(table.Names, wanted, cause => place.Error($"{file.Name}: {cause}{EncodingHint()}"));

    private string EncodingHint() =>
        !file.IsParquet && file.IsTakenAsWestern
            ? $"; it is not UTF-8, so it may need its \"{FileHints.EncodingKey}\""
            : "";

    private TimeColumns ChooseTimes(ColumnSample[] all, ColumnSample[] free)
    {
        if (HasTrialLines)
        {
            return new(all[TrialLines.TimeColumn]);
        }

        return keys.Column is { } column
            ? TimeColumns.WithPartner(all[Find(column.Literal, column)], free)
            : TimeColumns.Choose(free, keys.Intervals, Refuse);

        InputException Refuse(string cause, ColumnSample? example)
        {
            string hint =
                all.Length > 2 && all.All(each => each.Name.Length == 0)
                    ? $"; or {RecordingLayoutFinder.RowsHint}"
                    : "";
            string remedy = TimeColumns.KeysFor(node.Key, path, example ?? free.LastOrDefault());
            return new($"{file.Name}: {cause}; {ColumnNames.Listed(table.Names)}. Name it, as in {remedy}{hint}");
        }
    }

    private void NoteSelection(RowSelection selection, ColumnSample? groups)
    {
        if (groups is not null && keys.Trial is null && keys.Where.Count == 0)
        {
            Note($"all rows count as one series, whatever their '{groups.Name}'; \"where\" or \"trial\" divides them");
        }

        if (keys.Window.Count > 0 && selection is { TrialColumn: not null, DroppedTrials: > 0 })
        {
            Note(
                $"the trials of which 'where' keeps no row ({selection.DroppedTrials}) do not count; "
                    + "if one was watched in vain, give it a row without a time"
            );
        }
    }

    private string[] CheckedLabels(RowSelection selection)
    {
        string[] labels = Array.ConvertAll(selection.Labels, label => DelimitedText.Unescape(label));
        if (!file.IsParquet && labels.Any(WesternText.IsBeyondAscii) && file.IsTakenAsWestern)
        {
            string remedy = $"add its \"{FileHints.EncodingKey}\", or save it as UTF-8";
            WesternText.Check(labels.Select(label => ((string?)label, file.Name)), remedy, note);
        }

        return labels;
    }

    private string Describe(TimeColumns chosen)
    {
        if (HasTrialLines)
        {
            return "one line a trial";
        }

        string main = ColumnNames.Describe(table.Names, chosen.Main.Position);
        string mark = chosen.Main is { Sort: CellSort.Number, Numbers.FirstComma: not null }
            ? " (with decimal commas)"
            : "";
        return chosen.Dates is null
            ? main + mark
            : $"{ColumnNames.Describe(table.Names, chosen.Dates.Position)} and {main}";
    }
}
