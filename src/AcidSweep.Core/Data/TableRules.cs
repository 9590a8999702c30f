namespace AcidSweep.Core;

/// <summary>What is expected of a table of points.</summary>
/// <param name="Known">Names whose columns must hold numbers. Headers match them in any case and spacing.</param>
/// <param name="AllMatter">Whether any column of mostly numbers must hold only numbers.</param>
internal sealed record TableRules(IReadOnlySet<string> Known, bool AllMatter = false)
{
    private readonly ILookup<string, string> byLooseSpelling = Known.ToLookup(LooseSpelling);

    /// <summary>Columns whose cells are taken as they are written.</summary>
    public IReadOnlySet<string> Textual { get; init; } = new HashSet<string>();

    /// <summary>Whether a program reads a name, of whatever type.</summary>
    public Func<string, bool> IsRead { get; init; } = _ => false;

    public FileHints Hints { get; init; }

    /// <summary>Is told what was taken for granted in reading it.</summary>
    public Action<string> Note { get; init; } = _ => { };

    /// <summary>A name without its case and spacing.</summary>
    public static string LooseSpelling(string name) =>
        string.Concat(name.Where(character => !IsSpacing(character))).ToUpperInvariant();

    /// <summary>Whether a header is what R or pandas put over row names.</summary>
    public static bool IsOverRowNames(string name) =>
        name is "" or "Unnamed: 0" or "__index_level_0__" or "...1" or "row.names";

    /// <summary>
    /// The name that each header stands for, or the header itself. One with a unit gives way to one without.
    /// </summary>
    public string[] NamesOf(string[] headers)
    {
        string[] plain = Array.ConvertAll(headers, NameOf);
        return Array.ConvertAll(plain, header =>
            NameBeforeUnit(header) is { } name && !plain.Contains(name) ? name : header
        );
    }

    public bool IsRowName(string name) => !Known.Contains(name) && IsOverRowNames(name);

    /// <summary>
    /// What people and programs put between words, with the byte-order mark and the zero-width space.
    /// </summary>
    private static bool IsSpacing(char character) =>
        char.IsWhiteSpace(character) || character is '_' or '-' or '.' or '\uFEFF' or '\u200B';

    private string NameOf(string header)
    {
        string trimmed = header.Trim();
        if (Known.Contains(trimmed))
        {
            return trimmed;
        }

        string[] matches = [.. byLooseSpelling[LooseSpelling(header)]];
        return matches.Length == 1 ? matches[0] : trimmed;
    }

    private string? NameBeforeUnit(string header)
    {
        string? name = UnitText.Split(header) is var (stem, _) ? NameOf(stem) : null;
        return name is not null && (Known.Contains(name) || IsRead(name)) ? name : null;
    }
}

/// <summary>What a study says of a data file that the file itself cannot.</summary>
/// <param name="Sheet">The name of a workbook's sheet.</param>
/// <param name="Encoding">The name of the text's encoding.</param>
internal readonly record struct FileHints(string? Sheet, string? Encoding)
{
    public const string SheetKey = "sheet";
    public const string SheetDescription = "A workbook's sheet. The default is the first that has numbers.";
    public const string EncodingKey = "encoding";
    public const string EncodingDescription = "A legacy encoding of the text, such as windows-1250 or shift_jis.";
}
