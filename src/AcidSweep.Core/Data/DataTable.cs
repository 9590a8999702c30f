namespace AcidSweep.Core;

/// <summary>One column of a user's table.</summary>
/// <param name="Name">Its header.</param>
/// <param name="Numbers">Its cells as the nearest doubles, if they were read as numbers.</param>
/// <param name="Texts">Its cells as text, if they are no numbers or doubles would lose some of them.</param>
internal sealed record DataColumn(string Name, List<double>? Numbers, List<string?>? Texts)
{
    public ColumnType Type { get; init; } = Numbers is null ? ColumnType.Text : ColumnType.Number;

    /// <summary>Whether its type follows only from how the cells are written, as in CSV.</summary>
    public bool IsTypeInferred { get; init; }

    public int Length => Numbers?.Count ?? Texts!.Count;

    public static DataColumn OfIntegers(string name, IReadOnlyCollection<long> integers)
    {
        List<double> numbers = [.. integers.Select(integer => (double)integer)];
        List<string?>? digits = numbers.Exists(RowBuffer.IsLarge)
            ? [.. integers.Select(one => Invariant($"{one}"))]
            : null;
        return new(name, numbers, digits) { Type = ColumnType.Integer };
    }

    public static DataColumn OfFlags(string name, IEnumerable<bool> flags) =>
        new(name, [.. flags.Select(flag => flag ? 1.0 : 0.0)], Texts: null) { Type = ColumnType.Flag };

    public TypedValue ValueAt(int row) =>
        (Texts is null ? TypedValue.OfNumber(Numbers![row]) : TypedValue.OfText(Texts[row])).As(Type);
}

/// <summary>A user's table.</summary>
/// <param name="Columns">Its columns, less any row names.</param>
/// <param name="Rows">The number of rows.</param>
/// <param name="PlaceOf">Names the file and line of a row.</param>
internal sealed record DataTable(IReadOnlyList<DataColumn> Columns, int Rows, Func<int, string> PlaceOf);

/// <summary>What is expected of a table.</summary>
/// <param name="Known">Names whose columns must hold numbers. Headers match them in any case and spacing.</param>
/// <param name="AllMatter">Whether any column of mostly numbers must hold only numbers.</param>
/// <param name="BareName">The name of a single column without a header, if that is allowed.</param>
internal sealed record TableRules(IReadOnlySet<string> Known, bool AllMatter = false, string? BareName = null)
{
    /// <summary>Whether flags may stand for numbers, and integers must keep all of their digits.</summary>
    public bool ReadsTypes { get; init; }

    /// <summary>Columns whose cells are taken as they are written.</summary>
    public IReadOnlySet<string> Textual { get; init; } = new HashSet<string>();

    private readonly ILookup<string, string> byLooseSpelling = Known.ToLookup(LooseSpelling);

    /// <summary>The known name that a header stands for, or the header itself.</summary>
    public string NameOf(string header)
    {
        string trimmed = header.Trim();
        if (Known.Contains(trimmed))
        {
            return trimmed;
        }

        string[] matches = [.. byLooseSpelling[LooseSpelling(header)]];
        return matches.Length == 1 ? matches[0] : trimmed;
    }

    /// <summary>Whether a header is what R or pandas put over row names.</summary>
    public bool IsRowName(string name) =>
        !Known.Contains(name) && name is "" or "Unnamed: 0" or "__index_level_0__" or "...1" or "row.names";

    private static string LooseSpelling(string name) =>
        string.Concat(name.Where(character => !IsSpacing(character))).ToUpperInvariant();

    /// <summary>
    /// What people and programs put between words, with the byte-order mark and the zero-width space.
    /// </summary>
    private static bool IsSpacing(char character) =>
        char.IsWhiteSpace(character) || character is '_' or '-' or '.' or '\uFEFF' or '\u200B';
}
