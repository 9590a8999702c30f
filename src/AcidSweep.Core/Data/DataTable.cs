namespace AcidSweep.Core;

/// <summary>One column of a user's table: numbers or text.</summary>
internal sealed record DataColumn(string Name, List<double>? Numbers, List<string?>? Texts);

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
