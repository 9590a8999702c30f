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

    private const string EmptyTrialHint = "one without times needs a NaN";

    private readonly UserFile file;
    private readonly List<(int Number, string Text)> lines = [];
    private readonly char separator;

    /// <summary>The cells before a line's first time.</summary>
    private readonly int labelCells;

    /// <summary>For each line, the first row of the table that it gave in the last scan.</summary>
    private readonly List<int> firstRows = [];

    public TrialLines(UserFile file, Action<string> note)
    {
        this.file = file;
        int[] blanks = ReadLines();
        separator = FindSeparator();
        string[] header = DropTitles(note);
        labelCells = CountLabelCells(header);
        RefuseRowNumbers();
        RefuseColumnNumbers();
        RefuseOtherColumns(header);

        // pandas writes a trial without times as its separators alone, and a spreadsheet a blank row.
        if (lines.Count > 0 && Array.Find(blanks, IsAmongTrials) is > 0 and var blank)
        {
            note($"{file.PlaceOf(blank)}: a blank line is no trial; {EmptyTrialHint}");
        }

        bool IsAmongTrials(int number) => number > lines[0].Number && number < lines[^1].Number;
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
    private static bool IsSpaced(string text) => !ColonOfClock().IsMatch(text) && SpaceAfterDigit().IsMatch(text);

    [GeneratedRegex("[0-9]:? +[^ ,]")]
    private static partial Regex SpaceAfterDigit();

    [GeneratedRegex("[0-9]:[0-9]")]
    private static partial Regex ColonOfClock();

    /// <summary>Keeps the lines that hold anything, and returns the numbers of the blank ones.</summary>
    private int[] ReadLines()
    {
        List<int> blanks = [];
        using var reader = file.Open();
        for (int number = 1; reader.ReadLine() is { } text; number++)
        {
            if (IsBlank(text))
            {
                blanks.Add(number);
            }
            else if (!IsComment(text))
            {
                lines.Add((number, text.Trim(' ', '[', ']') is { Length: > 0 } bare ? bare : "NaN"));
            }
        }

        return [.. blanks];
    }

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

    /// <summary>Drops the lines above the first trial, and returns the cells of the last.</summary>
    private string[] DropTitles(Action<string> note)
    {
        bool areLabelled = AreLabelled;
        int titles = lines.TakeWhile(line => IsHeader(line.Text) || IsTitle(line.Text)).Count();
        string[] header = titles > 0 ? [.. CellsOf(lines[titles - 1].Text)] : [];
        if (areLabelled && titles < lines.Count && header is [_, .. var rest] && rest.All(cell => cell.Length == 0))
        {
            note(
                $"{file.PlaceOf(lines[titles - 1].Number)}: this is taken for a title, and no trial; {EmptyTrialHint}"
            );
        }

        lines.RemoveRange(0, titles);
        return header;

        bool IsTitle(string text) => areLabelled ? !CellsOf(text).Skip(1).Any(IsTime) : IsWord(FirstCell(text));
    }

    /// <summary>A label is a word, a word and its line's number, or a number under a header of row names.</summary>
    private int CountLabelCells(string[] header)
    {
        if (AreLabelled)
        {
            bool haveOneWord =
                lines.Count > 1 && lines.TrueForAll(line => FirstCell(line.Text) == FirstCell(lines[0].Text));
            return haveOneWord && AreNumberedIn(column: 1) ? 2 : 1;
        }

        bool hasRowNames =
            header is [var corner, _, ..]
            && (corner.Length == 0 || ColumnNames.IsOfIds(corner))
            && !header.Any(cell => separator == ' ' && cell is [>= '0' and <= '9', ..])
            && lines.TrueForAll(line => WrittenDate.Digits(FirstCell(line.Text)) is not null);
        return hasRowNames ? 1 : 0;
    }

    /// <summary>Whether a column counts the lines, from 0 or 1.</summary>
    private bool AreNumberedIn(int column)
    {
        int?[] numbers =
        [
            .. lines.Select(line =>
                WrittenDate.Digits(CellsOf(line.Text).ElementAtOrDefault(column).AsSpan().TrimEnd(':'))
            ),
        ];
        return numbers is [0 or 1, ..] && numbers.Index().All(line => line.Item == numbers[0] + line.Index);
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
        if (lines.Count >= FewestNumberedLines && labelCells == 0 && AreNumberedIn(column: 0) && HasFractions)
        {
            throw new InputException(
                $"{file.Name}: each line begins with its own number, which is no time; remove that column, "
                    + "or put a header over the lines that begins with 'trial'"
            );
        }
    }

    /// <summary>Where a header ends in names such as t1 and t2, a column with another name holds no times.</summary>
    private void RefuseOtherColumns(string[] header)
    {
        string[] overTimes = [.. header.Skip(labelCells)];
        if (overTimes is not [.., var before, var last] || before == last || StemOf(before) != StemOf(last))
        {
            return;
        }

        if (Array.Find(overTimes, name => StemOf(name) != StemOf(last)) is { } other && separator != ' ')
        {
            throw new InputException(
                $"{file.Name}: the column '{Spelling.Shorten(other)}' is not named like '{Spelling.Shorten(last)}', "
                    + "and would be read as times too; remove it, or remove the header if it does hold times"
            );
        }

        static string StemOf(string name) => name[..(name.AsSpan().LastIndexOfAnyExceptInRange('0', '9') + 1)];
    }
}
