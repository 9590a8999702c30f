namespace AcidSweep.Formats;

/// <summary>Reads a user's table, from delimited text or Parquet. Its content tells which, not its name.</summary>
internal static class TableFile
{
    private static ReadOnlySpan<byte> ParquetSignature => "PAR1"u8;

    /// <summary>The table, which has at least one row and no two names that differ only in case.</summary>
    public static DataTable Read(UserFile file, TableRules rules)
    {
        bool isParquet = file.Bytes.AsSpan().StartsWith(ParquetSignature);
        var table = isParquet ? ParquetTable.Read(file, rules) : DelimitedTable.Read(file, rules);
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

    private static string? FirstRepeatedName(DataTable table)
    {
        var namesakes = table.Columns.GroupBy(column => column.Name, StringComparer.OrdinalIgnoreCase);
        return namesakes.FirstOrDefault(group => group.Count() > 1)?.Key;
    }
}
