using System.Text.RegularExpressions;
using static AcidSweep.Formats.DelimitedText;

namespace AcidSweep.Formats;

/// <summary>
/// A file with the times of one trial on each line, seen as a table of trials and times. A line may begin with a label,
/// and end with the empty cells that pad it to a rectangle. One with nothing but NaN or [] is a trial without times.
/// </summary>
internal sealed partial class TrialLines : ICellTable
{
    public const int TrialColumn = 0;
    public const int TimeColumn = 1;

    /// <summary>So many lines that begin with 1, 2, 3 and so on do so by design.</summary>
    private const int FewestNumberedLines = 3;

    private readonly UserFile file;
    private readonly List<(int Number, string Text)> lines = [];
    private readonly char separator;

    /// <summary>The cells before a line's first time.</summary>
    private readonly int labelCells;

    /// <summary>For each line, the first row of the table that it gave in the last scan.</summary>
    private readonly List<int> firstRows = [];

    public TrialLines(UserFile file)
    {
        this.file = file;
        using var reader = file.Open();
        for (int number = 1; reader.ReadLine() is { } text; number++)
        {
            if (!IsBlank(text) && !IsComment(text))
            {
                lines.Add((number, text.Trim(' ', '[', ']') is { Length: > 0 } bare ? bare : "NaN"));
            }
        }

        separator = FindSeparator();
        bool hasHeader = DropTitles();
        labelCells = hasHeader || AreLabelled ? 1 : 0;
        RefuseRowNumbers();
        RefuseColumnNumbers();
    }

    public string[] Names { get; } = ["trial", "time"];

    public bool SuggestsDecimalComma => separator == ';';

    /// <summary>Whether every line begins with a word. One that does among others is a title, or a fault.</summary>
    private bool AreLabelled =>
        lines.Count > 0 && lines.TrueForAll(line => IsHeader(line.Text) || IsWord(FirstCell(line.Text)));

    private bool HasFractions =>
        lines.Exists(line => TimesIn(line.Text).Any(cell => cell.AsSpan().ContainsAny('.', ',')));

    public void Scan(CellReader read, int mostRows = int.MaxValue)
    {
        firstRows.Clear();
        int row = 0;
        foreach (var (trial, line) in lines.Index())
        {
            firstRows.Add(row);
            string label = Invariant($"{trial}");
            foreach (string time in TimesIn(line.Text).DefaultIfEmpty(""))
            {
                if (row == mostRows)
                {
                    return;
                }

                read(row, TrialColumn, label);
                read(row, TimeColumn, time);
                row++;
            }
        }
    }

    public string PlaceOf(int row, int column)
    {
        int line = firstRows.FindLastIndex(first => first <= row);
        return $"{file.PlaceOf(lines[line].Number)}, column {labelCells + row - firstRows[line] + 1}";
    }

    private static bool IsTime(string cell) =>
        NumberSpelling.Parse(cell) is not null || Moment.Parse(cell) is not null || TimeCells.IsMissing(cell);

    private static bool IsWord(string cell) => cell is [not (>= '0' and <= '9'), ..] && !IsTime(cell);

    /// <summary>A space after a digit, in a line without times of day. A comma is then a decimal mark.</summary>
    private static bool IsSpaced(string text) =>
        !text.Contains(':', StringComparison.Ordinal) && SpaceAfterDigit().IsMatch(text);

    [GeneratedRegex("[0-9] +[^ ,]")]
    private static partial Regex SpaceAfterDigit();

    /// <summary>A title may have any sign in it. If every line begins with a word, the later half decides.</summary>
    private char FindSeparator()
    {
        if (file.IsSheet)
        {
            return '\t';
        }

        var untitled = lines.SkipWhile(line => char.IsLetter(line.Text[0])).ToList();
        var rows = (untitled.Count > 0 ? untitled : lines[(lines.Count / 2)..]).ConvertAll(line => line.Text);
        foreach (char sign in "\t;|")
        {
            if (rows.Exists(text => text.Contains(sign, StringComparison.Ordinal)))
            {
                return sign;
            }
        }

        return rows.Exists(IsSpaced) ? ' ' : ',';
    }

    /// <summary>A line may be far longer than a CSV reader's buffer, and no time holds a separator in quotes.</summary>
    private IEnumerable<string> CellsOf(string text)
    {
        bool isQuoted = false;
        int start = 0;
        for (int i = 0; i <= text.Length; i++)
        {
            isQuoted ^= i < text.Length && text[i] == '"';
            if (i == text.Length || (text[i] == separator && !isQuoted))
            {
                if (!IsPadding(text.AsSpan(start..i), separator))
                {
                    yield return Content(text.AsSpan(start..i)).ToString();
                }

                start = i + 1;
            }
        }
    }

    private string FirstCell(string text) => CellsOf(text).FirstOrDefault("");

    /// <summary>Padding that is followed by a time is passed on, to be refused.</summary>
    private IEnumerable<string> TimesIn(string text)
    {
        int held = 0;
        foreach (string cell in CellsOf(text).Skip(labelCells))
        {
            if (TimeCells.IsMissing(cell))
            {
                held++;
                continue;
            }

            for (; held > 0; held--)
            {
                yield return "";
            }

            yield return cell;
        }
    }

    /// <summary>Drops the lines above the first trial, and says whether the last was a header over row names.</summary>
    private bool DropTitles()
    {
        bool areLabelled = AreLabelled;
        int titles = lines.TakeWhile(line => IsHeader(line.Text) || IsTitle(line.Text)).Count();
        string[] header = titles > 0 ? [.. CellsOf(lines[titles - 1].Text)] : [];
        lines.RemoveRange(0, titles);
        return header is [var corner, _, ..]
            && (corner.Length == 0 || ColumnNames.IsOfIds(corner))
            && !header.Any(cell => separator == ' ' && cell is [>= '0' and <= '9', ..])
            && lines.TrueForAll(line => WrittenDate.Digits(FirstCell(line.Text)) is not null);

        bool IsTitle(string text) => areLabelled ? !CellsOf(text).Skip(1).Any(IsTime) : IsWord(FirstCell(text));
    }

    /// <summary>
    /// Whether it is what pandas or R write over a matrix: nothing, and then 0, 1, 2 and so on, or words.
    /// </summary>
    private bool IsHeader(string text) =>
        FirstCell(text) is ""
        && CellsOf(text).Skip(1).Index().All(cell => cell.Item == Invariant($"{cell.Index}") || !IsTime(cell.Item));

    /// <summary>pandas heads a matrix with 0, 1, 2 and so on. Over fractions, that is no trial.</summary>
    private void RefuseColumnNumbers()
    {
        if (lines is not [var first, _, ..])
        {
            return;
        }

        string[] cells = [.. CellsOf(first.Text)];
        bool countsFromZero = cells.Length > 1 && cells.Index().All(cell => cell.Item == Invariant($"{cell.Index}"));
        if (countsFromZero && HasFractions)
        {
            throw new InputException(
                $"{file.PlaceOf(first.Number)}: this line numbers the columns; remove it, or write 0.0 if it is a trial"
            );
        }
    }

    private void RefuseRowNumbers()
    {
        int? first =
            lines.Count >= FewestNumberedLines && labelCells == 0 ? WrittenDate.Digits(FirstCell(lines[0].Text)) : null;
        bool areNumbered =
            first is 0 or 1
            && lines.Index().All(line => WrittenDate.Digits(FirstCell(line.Item.Text)) == first + line.Index);
        if (areNumbered && HasFractions)
        {
            throw new InputException(
                $"{file.Name}: each line begins with its own number, which is no time; remove that column, "
                    + "or put a header over the lines that begins with 'trial'"
            );
        }
    }
}
