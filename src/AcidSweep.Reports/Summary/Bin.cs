namespace AcidSweep.Reports;

/// <summary>
/// The rows that fall in one cell of a figure, summed. It holds the columns of <paramref name="table"/>.
/// </summary>
internal sealed class Bin(TableSchema table)
{
    private readonly double[] sums = new double[table.Columns.Count];
    private readonly long[] counts = new long[table.Columns.Count];
    private readonly string?[] texts = new string?[table.Columns.Count];

    /// <summary>Whether any of its rows is not ok.</summary>
    public bool Failed { get; private set; }

    /// <summary>The mean of a column, or NaN.</summary>
    public double Mean(string column)
    {
        int position = table.Find(column);
        return sums[position] / counts[position];
    }

    /// <summary>A column's text in the last row that had one.</summary>
    public string? Text(string column) => texts[table.Find(column)];

    /// <summary>Takes in a row. Of one that is not ok, only the place on the axes counts.</summary>
    public void Add(RowBuffer rows, int row, bool ok)
    {
        Failed |= !ok;
        for (int position = 0; position < sums.Length; position++)
        {
            var column = table.Columns[position];
            if (!ok && column.Role != ColumnRole.Axis)
            {
                continue;
            }

            if (column.Type == ColumnType.Text)
            {
                texts[position] = rows.Texts(position)[row] ?? texts[position];
            }
            else if (!double.IsNaN(rows.Numbers(position)[row]))
            {
                sums[position] += rows.Numbers(position)[row];
                counts[position]++;
            }
        }
    }
}
