namespace AcidSweep.Studies;

/// <summary>A user's table of points, checked against the names that its study uses.</summary>
/// <param name="Rows">The number of points.</param>
/// <param name="Parameters">Its columns of numbers.</param>
/// <param name="Labels">Its columns of text.</param>
internal sealed record PointTable(int Rows, IReadOnlyList<DataColumn> Parameters, IReadOnlyList<DataColumn> Labels)
{
    /// <summary>Shorter names are too alike to tell a slip from another name.</summary>
    private const int ShortestCheckedName = 3;

    /// <summary>A header passes for a misspelling with one edit, or with one for this many letters.</summary>
    private const int LettersPerEdit = 4;
    private const int MostNamesListed = 10;

    /// <summary>A table that was exported from a run has columns whose names are taken.</summary>
    private static readonly string[] TakenNames =
    [
        TableSchema.Index,
        .. TableSchema.OutcomeColumns.Select(column => column.Name),
        "e",
        "pi",
    ];

    /// <summary>Reads the table.</summary>
    /// <param name="source">Where it is.</param>
    /// <param name="rules">The names that the study uses.</param>
    /// <param name="given">Those that the study gives values itself.</param>
    /// <param name="place">Where the study names the table.</param>
    /// <param name="note">Is told of each column that nothing uses.</param>
    public static PointTable Read(
        TableSource source,
        TableRules rules,
        IEnumerable<string> given,
        Place place,
        Action<string> note
    )
    {
        var table = source.Read(rules);
        string[] unset = [.. rules.Known.Except(given).Except(table.Columns.Select(column => column.Name))];
        foreach (var column in table.Columns.Where(column => !IsUsed(column)))
        {
            if (column.Numbers is not null && Array.Find(unset, name => Resembles(column.Name, name)) is { } meant)
            {
                throw place.Error($"{source.Name}: {Spelling.Unknown("column", column.Name, [meant])}");
            }

            note($"{source.Name}: nothing uses the column '{column.Name}'; it is copied into the results");
        }

        DataColumn[] numeric = [.. table.Columns.Where(column => column.Numbers is not null)];
        if (!rules.AllMatter && !numeric.Any(IsUsed))
        {
            string names = string.Join(", ", table.Columns.Take(MostNamesListed).Select(column => column.Name));
            throw place.Error($"{source.Name}: none of its columns ({names}) is a parameter");
        }

        var texts = table.Columns.Where(column => column.Texts is not null);
        return new(table.Rows, [.. numeric.Select(WithFreeName)], [.. texts.Select(WithFreeName)]);

        bool IsUsed(DataColumn column) =>
            rules.Known.Contains(column.Name) || (rules.AllMatter && column.Numbers is not null);
    }

    private static bool Resembles(string header, string name) =>
        name.Length >= ShortestCheckedName
        && Spelling.Distance(name, header) <= Math.Max(1, name.Length / LettersPerEdit);

    private static DataColumn WithFreeName(DataColumn column)
    {
        bool taken = TakenNames.Contains(column.Name, StringComparer.OrdinalIgnoreCase);
        return taken ? column with { Name = "table_" + column.Name } : column;
    }
}
