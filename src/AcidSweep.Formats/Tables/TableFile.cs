namespace AcidSweep.Formats;

/// <summary>Reads a user's table, from delimited text or Parquet.</summary>
internal static class TableFile
{
    public static DataTable Read(UserFile file, TableRules rules)
    {
        var table = file.Bytes.AsSpan().StartsWith("PAR1"u8)
            ? ParquetTable.Read(file, rules)
            : DelimitedTable.Read(file, rules);
        if (
            table
                .Columns.GroupBy(column => column.Name, StringComparer.OrdinalIgnoreCase)
                .FirstOrDefault(same => same.Count() > 1) is
            { } twice
        )
        {
            throw new InputException($"{file.Name}: the column '{twice.Key}' is there twice");
        }

        return table.Rows > 0 ? table : throw new InputException($"{file.Name}: the file has no rows of numbers");
    }
}
