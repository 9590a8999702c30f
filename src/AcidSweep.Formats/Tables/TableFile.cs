namespace AcidSweep.Formats;

/// <summary>
/// Reads a user's table of points, from delimited text, a workbook or Parquet. Its content tells which, not its name.
/// </summary>
internal static class TableFile
{
    /// <summary>The table, which has at least one row and no two names that differ only in case.</summary>
    public static DataTable Read(UserFile file, TableRules rules)
    {
        var table = file.IsParquet
            ? ParquetTable.Read(file, rules)
            : ReadText(file.AsText(rules.Hints, rules.Note), rules);
        if (FirstRepeatedName(table) is { } name)
        {
            throw new InputException($"{file.Name}: the column '{name}' is there twice");
        }

        if (table.Rows <= 0)
        {
            throw new InputException($"{file.Name}: the file has no rows of numbers");
        }

        return table;
    }

    private static DataTable ReadText(UserFile file, TableRules rules)
    {
        var table = DelimitedTable.Read(file, rules);
        if (file.IsTakenAsWestern)
        {
            var names = table.Columns.Select(column => (Text: (string?)column.Name, Place: file.Name));
            var cells =
                from column in table.Columns
                from cell in (column.Texts ?? []).Index()
                where WesternText.IsBeyondAscii(cell.Item)
                select (Text: cell.Item, Place: table.PlaceOf(cell.Index));
            string remedy = $"give the design the file's \"{FileHints.EncodingKey}\", or save it as UTF-8";
            WesternText.Check(names.Concat(cells), remedy, rules.Note);
        }

        return table;
    }

    private static string? FirstRepeatedName(DataTable table)
    {
        var namesakes = table.Columns.GroupBy(column => column.Name, StringComparer.OrdinalIgnoreCase);
        return namesakes.FirstOrDefault(group => group.Count() > 1)?.Key;
    }
}
