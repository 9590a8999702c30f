using System.Globalization;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>Which rows of a table a recording keeps, and which trial each belongs to.</summary>
internal sealed class RowSelection
{
    private const int Dropped = -1;
    private const int MostValuesListed = 12;

    private readonly ICellTable table;
    private readonly Condition?[] conditions;
    private readonly Dictionary<string, int> trialsByLabel = [];

    /// <summary>It stays empty if all rows are kept as one trial.</summary>
    private readonly List<int> trialOfRow = [];
    private readonly List<(int FirstRow, int Rows)> extents = [];
    private readonly HashSet<string> labelsOfDroppedRows = [];

    /// <summary>Goes through the table, if there is anything to select by.</summary>
    /// <param name="table">The table.</param>
    /// <param name="where">The values that each of some columns may have.</param>
    /// <param name="trialColumn">The column of trials, if there is one.</param>
    /// <param name="fileName">For messages.</param>
    public RowSelection(
        ICellTable table,
        IEnumerable<(int Column, IReadOnlyList<StudyNode> Values)> where,
        int? trialColumn,
        string fileName
    )
    {
        this.table = table;
        TrialColumn = trialColumn;
        conditions = new Condition?[table.Names.Length];
        foreach (var (column, values) in where)
        {
            conditions[column] = new(values);
        }

        if (trialColumn is null && conditions.All(condition => condition is null))
        {
            return;
        }

        Scan();
        foreach (var (column, condition) in conditions.Index())
        {
            condition?.RequireEachValue($"{fileName}: no row has", ColumnNames.Describe(table.Names, column));
        }

        if (trialOfRow.Count > 0 && extents.Count == 0)
        {
            throw new InputException($"{fileName}: no row meets all conditions of 'where' at once");
        }
    }

    public int? TrialColumn { get; }

    /// <summary>
    /// Of the trials, in the order of their first rows. Without a column of them there is one, and empty.
    /// </summary>
    public string[] Labels => TrialColumn is null ? [""] : [.. trialsByLabel.Keys];

    /// <summary>How many trials have no row that is kept.</summary>
    public int DroppedTrials => labelsOfDroppedRows.Count(label => !trialsByLabel.ContainsKey(label));

    /// <summary>Whether a column only serves to select.</summary>
    public bool Uses(int column) => column == TrialColumn || conditions[column] is not null;

    public bool IsKept(int row) => TrialOf(row) != Dropped;

    /// <summary>The position among <see cref="Labels"/> of the trial of a row that is kept.</summary>
    public int TrialOf(int row) => trialOfRow.Count == 0 ? 0 : trialOfRow[row];

    public bool IsFirstOfTrial(int row) => row == (extents.Count == 0 ? 0 : extents[TrialOf(row)].FirstRow);

    public bool IsAllOfTrial(int row) => TrialColumn is not null && extents[TrialOf(row)].Rows == 1;

    private void Scan()
    {
        bool isKept = true;
        string label = "";
        table.Scan(
            (row, column, content) =>
            {
                isKept &= conditions[column]?.Accepts(content) ?? true;

                // A trial's rows mostly follow each other, so its label is seldom made anew.
                label = column == TrialColumn && !content.SequenceEqual(label) ? content.ToString() : label;
                if (column == conditions.Length - 1)
                {
                    AddRow(row, label, isKept);
                    isKept = true;
                }
            }
        );
    }

    private void AddRow(int row, string label, bool isKept)
    {
        if (!isKept)
        {
            labelsOfDroppedRows.Add(label);
            trialOfRow.Add(Dropped);
            return;
        }

        if (TrialColumn is { } column && (TimeCells.IsMissing(label) || label is "#N/A"))
        {
            string content = label.Length == 0 ? "empty" : $"'{label}'";
            throw new InputException($"{table.PlaceOf(row, column)}: the cell is {content}, so the row has no trial");
        }

        if (trialsByLabel.TryAdd(label, extents.Count))
        {
            extents.Add((row, Rows: 0));
        }

        int trial = trialsByLabel[label];
        extents[trial] = (extents[trial].FirstRow, extents[trial].Rows + 1);
        trialOfRow.Add(trial);
    }

    /// <summary>A number matches however it is written, and a text only as it is.</summary>
    private sealed class Condition(IReadOnlyList<StudyNode> values)
    {
        private readonly bool[] wasMet = new bool[values.Count];
        private readonly double[] numbers = [.. values.Select(NumberIn)];
        private readonly List<string> examples = [];

        public bool Accepts(ReadOnlySpan<char> cell)
        {
            if (examples.Count < MostValuesListed && !IsAmongExamples(cell))
            {
                examples.Add(cell.ToString());
            }

            bool isAccepted = false;
            for (int i = 0; i < values.Count; i++)
            {
                bool matches = Matches(i, cell);
                wasMet[i] |= matches;
                isAccepted |= matches;
            }

            return isAccepted;
        }

        /// <summary>A value that no row has is a slip, which would leave out data without a word.</summary>
        public void RequireEachValue(string start, string column)
        {
            if (examples.Count > 0 && Array.IndexOf(wasMet, false) is >= 0 and var unmet)
            {
                string found = string.Join("', '", examples.Select(example => Spelling.Shorten(example)));
                string more = examples.Count == MostValuesListed ? " and perhaps more" : "";
                string accents = examples.Append(values[unmet].Literal).Any(HasLooseAccent)
                    ? "; an accent is written apart from its letter, so copy the text from the file"
                    : "";
                throw values[unmet]
                    .Error($"{start} {StudyJson.Write(values[unmet])} in {column}, which has '{found}'{more}{accents}");
            }
        }

        /// <summary>An integer that a double would round is compared by its digits.</summary>
        private static double NumberIn(StudyNode value) =>
            value.Kind == JsonValueKind.Number && !RowBuffer.IsLarge(value.Number) ? value.Number : double.NaN;

        /// <summary>macOS may write one so. It then looks the same, and is another text.</summary>
        private static bool HasLooseAccent(string text) =>
            text.Any(character => char.GetUnicodeCategory(character) == UnicodeCategory.NonSpacingMark);

        private bool IsAmongExamples(ReadOnlySpan<char> cell)
        {
            foreach (string example in examples)
            {
                if (cell.SequenceEqual(example))
                {
                    return true;
                }
            }

            return false;
        }

        private bool Matches(int i, ReadOnlySpan<char> cell)
        {
            if (values[i].Kind is JsonValueKind.True or JsonValueKind.False)
            {
                return bool.TryParse(cell, out bool flag) && flag == (values[i].Kind == JsonValueKind.True);
            }

            return double.IsNaN(numbers[i])
                ? (cell.Contains('"') ? DelimitedText.Unescape(cell) : cell).SequenceEqual(values[i].Literal)
                : NumberSpelling.Parse(cell)?.Value == numbers[i];
        }
    }
}
