using static AcidSweep.Formats.DelimitedText;

namespace AcidSweep.Formats;

/// <summary>
/// Finds the header and the separator of a delimited table. Every line near the top is tried under every separator. The
/// header is the one with most of the known names; failing that, the widest line of words that is followed by numbers.
/// Lines above it are titles or comments, and one that looks like a row is refused, since it would be lost data.
/// </summary>
internal sealed class LayoutFinder
{
    /// <summary>Instruments write long preambles of comments, so the search goes this far down.</summary>
    private const int MaxLines = 2_000;

    /// <summary>Titles are few, so a header is among the first so many lines that are no comments.</summary>
    private const int MaxPlainLines = 30;

    /// <summary>Each line is cut many times over, and one longer than this is from no table.</summary>
    private const int LongestLine = 1 << 20;

    /// <summary>A tie goes to the earlier, so those that also turn up inside cells come late.</summary>
    private static readonly char[] Separators = [NoSeparator, '\t', ';', ',', '|', ' '];

    private readonly string fileName;
    private readonly TableRules rules;

    /// <summary>The lines near the top that are not blank.</summary>
    private readonly List<Line> lines;

    /// <summary>Those of them that are no comments.</summary>
    private readonly List<Line> plainLines;

    private LayoutFinder(UserFile file, TableRules rules)
    {
        fileName = file.Name;
        this.rules = rules;
        lines = ReadTop(file);
        plainLines = lines.FindAll(line => !line.IsComment);
    }

    public static TableLayout Find(UserFile file, TableRules rules) => new LayoutFinder(file, rules).Find();

    private static List<Line> ReadTop(UserFile file)
    {
        List<Line> lines = [];
        int plainCount = 0;
        using var reader = file.Open();
        for (int number = 1; number <= MaxLines; number++)
        {
            if (plainCount == MaxPlainLines || reader.ReadLine() is not { } text)
            {
                break;
            }

            if (text.Length > LongestLine)
            {
                throw LineError(file.Name, number, $"longer than the limit of {LongestLine} characters");
            }

            if (!IsBlank(text))
            {
                var line = new Line(number, text, IsComment(text));
                lines.Add(line);
                plainCount += line.IsComment ? 0 : 1;
            }
        }

        return lines;
    }

    private static bool IsNumber(string cell) => NumberSpelling.Parse(cell) is not null;

    /// <summary>R writes row names, by default 1, 2 and so on, without a header over them.</summary>
    private static bool HasUnnamedRowNames(Line header, char separator, string[] names, string[] firstRow)
    {
        bool hasExtraCell = firstRow.Length == names.Length + 1 && firstRow[^1].Length > 0;
        if (!hasExtraCell)
        {
            return false;
        }

        // Elsewhere the extra cell is more likely to come from a decimal comma.
        bool isInStyleOfR = separator is '\t' or ' ' || header.Text.StartsWith('"');
        return isInStyleOfR && (firstRow[0] == "1" || !IsNumber(firstRow[0]));
    }

    private static bool LooksLikeRow(string text, char separator)
    {
        if (separator != NoSeparator)
        {
            return Split(text, separator).All(IsNumber);
        }

        bool isMissingValue = Content(text) is "NaN" or "nan" or "NA" or "inf" or "-inf";
        return isMissingValue
            || StartsWithSpreadsheetError(text)
            || LooksLikeMistypedNumber(text)
            || Split(text, ' ').All(IsNumber);
    }

    /// <summary>Whether it is one word that starts as a number does, and is no date.</summary>
    private static bool LooksLikeMistypedNumber(string text)
    {
        bool startsWithDigit = Content(text).TrimStart("+-.") is [>= '0' and <= '9', ..];
        bool isOneWord = !text.Trim().Contains(' ', StringComparison.Ordinal);
        bool couldBeDate = text.Count(c => c is '-' or '/') >= 2;
        return startsWithDigit && isOneWord && !couldBeDate;
    }

    private static InputException LineError(string fileName, int number, string cause) =>
        new($"{fileName}, line {number}: {cause}");

    private TableLayout Find()
    {
        var header = BestHeader();
        var layout = BareColumnInsteadOf(header) ?? header?.Layout;
        if (layout is null)
        {
            string rest = rules.BareName is null
                ? "; a line must name the columns"
                : ", and no single column of numbers";
            throw new InputException($"{fileName}: found no header line followed by numbers{rest}");
        }

        RefuseSkippedRows(layout);
        if (layout.Names.Length > Limits.Columns)
        {
            throw LineError(fileName, layout.SkippedLines, $"more than the limit of {Limits.Columns} columns");
        }

        return layout;
    }

    private Header? BestHeader()
    {
        Header? best = null;
        foreach (char separator in Separators)
        {
            foreach (var line in lines)
            {
                if (AsHeader(line, separator) is { } header && (best is null || header.Beats(best)))
                {
                    best = header;
                }
            }
        }

        return best;
    }

    /// <summary>The line as a header under one separator, or null if it cannot be one.</summary>
    private Header? AsHeader(Line line, char separator)
    {
        string[] names = NamesIn(line, separator);
        if (names.Any(IsNumber))
        {
            return null;
        }

        string[] firstRow = Split(plainLines.Find(other => other.Number > line.Number)?.Text ?? "", separator);
        int knownCount = names.Count(rules.Known.Contains);
        int namedCount = names.Count(name => name.Length > 0);
        bool separatorOccurs = separator == NoSeparator || firstRow.Length > 1 || namedCount > 1;
        if (!separatorOccurs)
        {
            return null;
        }

        // A row may have one cell more than the header, for its name.
        bool fitsRows = firstRow.Length - names.Length is 0 or 1 && firstRow.Any(IsNumber);

        // Where a bare column is allowed, a title with a comma over 0,5 would pass for a header of two columns.
        if (fitsRows && knownCount == 0 && rules.BareName is not null)
        {
            fitsRows = AllRowsHaveWidth(line, separator, firstRow.Length);
        }

        fitsRows |= rules is { AllMatter: true, ReadsTypes: true } && HeadsText(line, separator, names.Length);
        if (!IsConvincing(line, separator, knownCount, namedCount, fitsRows))
        {
            return null;
        }

        string[] columns = HasUnnamedRowNames(line, separator, names, firstRow) ? ["", .. names] : names;
        return new Header(new TableLayout(separator, line.Number, columns), knownCount, fitsRows ? namedCount : 0);
    }

    private static bool IsConvincing(Line line, char separator, int knownCount, int namedCount, bool fitsRows)
    {
        if (line.IsComment)
        {
            // NumPy writes its header as a comment, but most comments are prose.
            return fitsRows && knownCount > 0 && knownCount == namedCount;
        }

        // Spaces cut any title into words, and one of them may happen to be a known name.
        return fitsRows || (knownCount > 0 && separator != ' ');
    }

    private string[] NamesIn(Line line, char separator)
    {
        string text = line.IsComment ? line.Text.TrimStart('#', '%', '/', ' ') : line.Text;
        string[] names = [.. Split(text, separator).Select(rules.NameOf)];

        // pandas calls a column without a name 0.
        return rules.BareName is not null && names is ["", "0"] ? ["", rules.BareName] : names;
    }

    private bool AllRowsHaveWidth(Line header, char separator, int width) =>
        plainLines.Where(line => line.Number > header.Number).All(line => Split(line.Text, separator).Length == width);

    /// <summary>
    /// Whether the rows below a line fit it although the first has no number. They do not if that row is itself the
    /// header of a column of numbers.
    /// </summary>
    private bool HeadsText(Line header, char separator, int width)
    {
        string[][] rows =
        [
            .. plainLines.Where(line => line.Number > header.Number).Select(line => Split(line.Text, separator)),
        ];
        if (separator == ' ' || rows.Length == 0 || !AllRowsHaveWidth(header, separator, width))
        {
            return false;
        }

        return rows.Length == 1
            || !Enumerable.Range(0, width).Any(column => rows.Skip(1).All(row => IsNumber(row[column])));
    }

    /// <summary>One column of numbers without a header, if that is allowed and more likely than the header.</summary>
    private TableLayout? BareColumnInsteadOf(Header? header)
    {
        var firstNumber = plainLines.Find(line => NumberSpelling.Parse(Content(line.Text)) is not null);
        if (rules.BareName is null || firstNumber is null)
        {
            return null;
        }

        bool isBelowNumbers = header is not null && firstNumber.Number < header.Layout.SkippedLines;
        bool isOnlyATitle = header is { KnownCount: 0, Layout.Separator: ' ' };
        return header is null || isBelowNumbers || isOnlyATitle
            ? new TableLayout(NoSeparator, firstNumber.Number - 1, [rules.BareName])
            : null;
    }

    private void RefuseSkippedRows(TableLayout layout)
    {
        var row = plainLines.Find(line =>
            line.Number <= layout.SkippedLines && LooksLikeRow(line.Text, layout.Separator)
        );
        if (row is not null)
        {
            string cause = $"'{Spelling.Shorten(row.Text)}' is neither a title nor a valid row";
            throw LineError(fileName, row.Number, $"{cause}; put # before it if it is a comment");
        }
    }

    /// <summary>A line of the file. Their numbers count from 1.</summary>
    private sealed record Line(int Number, string Text, bool IsComment);

    /// <summary>A line that could be the header.</summary>
    /// <param name="Layout">The table that it would head.</param>
    /// <param name="KnownCount">How many of its names are known.</param>
    /// <param name="FittingWidth">How many names it has, if the rows below fit it, and else 0.</param>
    private sealed record Header(TableLayout Layout, int KnownCount, int FittingWidth)
    {
        public bool Beats(Header other) =>
            KnownCount > other.KnownCount || (KnownCount == other.KnownCount && FittingWidth > other.FittingWidth);
    }
}
