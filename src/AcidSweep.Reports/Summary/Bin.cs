namespace AcidSweep.Reports;

/// <summary>The rows that fall in one cell of a figure, summed.</summary>
/// <param name="table">The columns that it holds.</param>
/// <param name="isText">Which of them it keeps as text.</param>
internal sealed class Bin(TableSchema table, bool[] isText)
{
    private readonly Moments[] moments = new Moments[table.Columns.Count];
    private readonly string?[] texts = new string?[table.Columns.Count];

    /// <summary>Whether any of its rows is not ok.</summary>
    public bool Failed { get; private set; }

    /// <summary>How many are.</summary>
    public long OkRows { get; private set; }

    /// <summary>The least index of its rows.</summary>
    public long Index { get; private set; } = long.MaxValue;

    /// <summary>The mean of a column, or NaN. That of a category is its place on the axis.</summary>
    public double Mean(string column) => moments[table.Find(column)].Mean;

    /// <summary>The sample standard deviation of a column, or NaN.</summary>
    public double Deviation(string column) => moments[table.Find(column)].Deviation;

    /// <summary>A column's text in the last row that had one.</summary>
    public string? Text(string column) => texts[table.Find(column)];

    /// <summary>Its value on an axis, for a caption.</summary>
    public string ValueOn(AxisShape axis) =>
        axis.Categorical
            ? Captions.Category(Text(axis.Name))
            : Captions.Number(Mean(axis.Name), table.Named(axis.Name).Type);

    /// <summary>Puts it at the place that its category has on an axis.</summary>
    public void Place(AxisShape axis, int place) => moments[table.Find(axis.Name)].Add(place);

    /// <summary>Takes in a row. Of one that is not ok, only the place on the axes counts.</summary>
    public void Add(RowBuffer rows, int row, bool ok)
    {
        Failed |= !ok;
        OkRows += ok ? 1 : 0;
        Index = Math.Min(Index, rows.Indices[row]);
        for (int position = 0; position < moments.Length; position++)
        {
            if (!ok && table.Columns[position].Role != ColumnRole.Axis)
            {
                continue;
            }

            if (isText[position])
            {
                texts[position] = rows.ValueAt(row, position).As(ColumnType.Text).Text ?? texts[position];
            }
            else if (!double.IsNaN(rows.Numbers(position)[row]))
            {
                moments[position].Add(rows.Numbers(position)[row]);
            }
        }
    }

    /// <summary>Welford's recurrence, which keeps a small spread around a large mean.</summary>
    private struct Moments
    {
        private long count;
        private double mean;
        private double squares;

        public readonly double Mean => count > 0 ? mean : double.NaN;

        public readonly double Deviation => count > 1 ? Math.Sqrt(squares / (count - 1)) : double.NaN;

        public void Add(double value)
        {
            count++;
            double offset = value - mean;
            mean += offset / count;
            squares += offset * (value - mean);
        }
    }
}
